-- Each firm in the permit market: its allocation, emission, permits bought (or sold, if negative) and cost.
-- `greentpp market` also checks that the firms share their units, and that the searches reach the cap.
-- Parameters: total_cap= floor=0 ceiling= allocation=grandfathered free_share= floor_kind=buyback firms=
-- Designs: together
{% from "parts/market.sql" import accounts %}
{{ accounts(one_market(axes.pinned), terms(), prices()) }}
SELECT instance, instance_seed, baseline_emission, allocation, emission, bought, cost,
    cost - baseline_cost AS abatement_cost, market_price * bought AS permit_cost, paid_cost, total_emission,
    (paid_cost - baseline_cost) / nullif(baseline_freight_cost, 0) AS freight_share, label AS firm
FROM accounts JOIN firms USING (firm) ORDER BY accounts.firm
