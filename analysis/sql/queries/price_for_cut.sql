-- The lowest flat carbon price at which the best known plan emits a given share less than the baseline.
-- `cut` is a share such as 0.2; by default a ladder of them. No price: no known plan is that clean.
-- `searched` is false where the searches leave room for a better plan at that price.
-- Parameters: cut=
{% from "parts/plans.sql" import checked_steps, one_firm %}
{{ one_firm(one_demand(held(POLICY))) }},
{{ checked_steps() }},
wanted AS (SELECT unnest({{ [share(cut, "cut")] if cut else [0.01, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.75] }})::DOUBLE AS cut),
start AS (SELECT emission AS baseline, cost AS least_cost FROM steps WHERE step = 0)
SELECT cut, min(price) AS price, max(emission) AS emission, 1 - max(emission) / any_value(baseline) AS achieved,
    min(cost - least_cost) AS extra_cost, arg_min(searched, step) AS searched
FROM wanted CROSS JOIN start LEFT JOIN checked_steps ON emission <= baseline * (1 - cut) * (1 + 1e-12)
GROUP BY cut ORDER BY cut
