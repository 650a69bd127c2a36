-- Each firm in the permit market: its allocation, emission, permits bought (or sold, if negative) and cost.
-- `greentpp market` also checks that the firms share their units, and that the searches reach the cap.
-- `extra_charges` is how much its tolls, less its subsidies, have risen. `paid_cost` counts all of those.
-- A depot's figures are those of its rounds in the joint plan. It has an `abatement_cost` only if its demand is fixed.
-- Parameters: total_cap= floor=0 ceiling= allocation=grandfathered free_share= floor_kind=buyback firms=
-- Designs: together
{% from "parts/market.sql" import accounts %}
{% set permits = permit_market() %}
{{ accounts(permits) }}
SELECT instance, instance_seed, baseline_emission, allocation, emission, bought, cost,
    abatement_cost, market_price * bought AS permit_cost, paid_cost, total_emission,
    (abatement_cost + charges - baseline_charges + permit_cost) / nullif(baseline_freight_cost, 0) AS freight_share,
    {{ "if(count(DISTINCT label) OVER () > 1, label || ', ' || depot, depot)" if permits.by_depot else "label" }} AS firm,
    charges - baseline_charges AS extra_charges
FROM accounts JOIN firms USING (firm) ORDER BY accounts.firm, depot_number
