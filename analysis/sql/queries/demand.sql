-- Units bought of each item along one axis, with the others held. They equal its demand after
-- substitution. Shows the 8 items that vary most.
-- Parameters: axis=own_elasticity
-- Designs: each
{% from "parts/thinning.sql" import spaced %}
{% set x = column(axis) %}
WITH slice AS (FROM results WHERE {{ held(x) }} AND plan_id IS NOT NULL),
cells AS (
    SELECT cell_id, case_id, plan_id, {{ expression(x) }} AS value FROM slice
    WHERE {{ expression(x) }} IN ({{ spaced(expression(x), ordering(x), "slice", 150) }})
),
bought AS (
    SELECT cell_id, line.item, sum(line.units) AS units, sum(line.units * line.price) AS bill
    FROM (SELECT cell_id, unnest(stop.bought) AS line FROM (SELECT cell_id, unnest(stops) AS stop FROM cells JOIN plans USING (plan_id)))
    GROUP BY ALL
),
lines AS (
    SELECT value, item, coalesce(units, 0)::BIGINT AS units, coalesce(bill, 0) AS purchase_cost
    FROM cells JOIN (SELECT DISTINCT hex_id(case_id) AS case_id, unnest(items) AS item FROM stored_cases) USING (case_id)
    LEFT JOIN bought USING (cell_id, item)
)
FROM lines WHERE item IN (SELECT item FROM lines GROUP BY item ORDER BY max(units) - min(units) DESC, item LIMIT 8)
ORDER BY item, value
