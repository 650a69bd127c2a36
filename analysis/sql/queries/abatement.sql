-- The marginal abatement cost curve: from the baseline on, the exact flat carbon prices at which the best known
-- plan changes. `searched` is false where the searches leave room for a better plan at that price. The price acts on
-- covered emission, so here `abated` and `cut` count only that; `total_emission` counts all sources.
{% from "parts/plans.sql" import checked_steps, one_firm %}
{{ one_firm(one_demand(held(POLICY))) }},
{{ checked_steps() }}
SELECT step, price, emission, first(emission) OVER walk - emission AS abated,
    coalesce(1 - emission / nullif(first(emission) OVER walk, 0), 0) AS cut,
    cost, cost - first(cost) OVER walk AS extra_cost, searched, markets_visited, shipped, plan_id, case_id,
    total_emission
FROM checked_steps JOIN frontier USING (firm, emission, cost)
WINDOW walk AS (ORDER BY step) ORDER BY step
