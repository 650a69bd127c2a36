-- Each firm in the permit market: its allocation, emission, permits bought (or sold, if negative) and cost.
-- `greentpp market` also checks that the firms share their units, and that the searches reach the cap.
-- Parameters: total_cap= floor=0 ceiling= allocation=grandfathered
{% from "parts/market.sql" import cleared %}
{{ cleared(one_demand(axes.pinned), number(total_cap, "total_cap"), number(floor, "floor"), number(ceiling, "ceiling") if ceiling else infinity,
    allocation if allocation in ("grandfathered", "equal", "auctioned") else refuse("allocation must be grandfathered, equal or auctioned.")) }}
SELECT instance, instance_seed, baseline_emission, allocation, emission, bought, cost,
    cost - baseline_cost AS abatement_cost, market_price * bought AS permit_cost, paid_cost
FROM accounts JOIN firms USING (firm) ORDER BY firm
