-- For each case and solver, each value of an axis against its first (the paper's Table 3): markets visited,
-- and the change of transport, travel and paid cost. Figures are means over the seeds that have both plans.
-- Parameters: axis=availability
-- Designs: each
{% set x = column(axis) %}
WITH cells AS (
    SELECT *, dense_rank() OVER (ORDER BY {{ ordering(x) }}) AS level
    FROM results WHERE {{ held(x, "instance", "solver", "seed") }}
)
SELECT instance, solver, value, count(*) AS seeds, avg(later.markets_visited) AS markets_visited,
{% for outcome in ("transport_cost", "travel_cost", "paid_cost") %}
    sum(later.{{ outcome }}) / nullif(sum(first.{{ outcome }}), 0) - 1 AS {{ outcome }}_change{{ "," if not loop.last }}
{% endfor %}
FROM (SELECT *, {{ expression(x) }} AS value FROM cells) AS later JOIN cells AS first USING (instance, solver, seed)
WHERE first.level = 1 AND first.paid_cost IS NOT NULL AND later.paid_cost IS NOT NULL
GROUP BY instance, solver, value, later.level ORDER BY instance, solver, later.level
