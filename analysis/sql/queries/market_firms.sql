-- Each firm in the permit market: its allocation, emission, permits bought (or sold, if negative) and cost.
-- `greentpp market` also checks that the firms share their units, and that the searches reach the cap.
-- Parameters: total_cap= floor=0 ceiling= allocation=grandfathered free_share= floor_kind=buyback firms=
{% from "parts/market.sql" import cleared %}
{% set asked = terms() %}
{{ refuse("give one total_cap. The query market_years takes a path.") if asked.caps[1:] }}
{{ cleared(one_demand(axes.pinned), asked, years(false)[0].price if asked.withholds else asked.floor) }}
SELECT instance, instance_seed, baseline_emission, allocation, emission, bought, cost,
    cost - baseline_cost AS abatement_cost, market_price * bought AS permit_cost, paid_cost, total_emission,
    (paid_cost - baseline_cost) / nullif(baseline_freight_cost, 0) AS freight_share, label AS firm
FROM accounts JOIN firms USING (firm) ORDER BY accounts.firm
