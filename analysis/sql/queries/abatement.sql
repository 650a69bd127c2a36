-- The marginal abatement cost curve: the exact flat carbon prices at which the best known plan changes.
-- `searched` is false above the highest rate that was swept, where better plans may be unknown.
{% from "parts/plans.sql" import one_firm %}
{{ one_firm(held(POLICY)) }}
SELECT step, price, emission, first(emission) OVER walk - emission AS abated,
    coalesce(1 - emission / nullif(first(emission) OVER walk, 0), 0) AS cut,
    cost, cost - first(cost) OVER walk AS extra_cost, price <= highest_rate * (1 + 1e-9) AS searched,
    markets_visited, shipped, plan_id, case_id
FROM steps JOIN frontier USING (firm, emission, cost) JOIN firms USING (firm)
WINDOW walk AS (ORDER BY step) ORDER BY step
