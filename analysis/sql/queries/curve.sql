-- Costs, emission and markets visited along one axis, with the others held. `by` frees a second axis,
-- which gives one series for each of up to 7 of its values. Long axes are thinned to about 300 values.
-- Parameters: axis= by=
-- Designs: each
{% from "parts/thinning.sql" import spaced %}
{% set x = column(axis) %}
{% set second = column(by) if by else none %}
WITH slice AS (FROM results WHERE {{ held(x, [second] if second else []) }})
SELECT {{ expression(x) }} AS value, {{ expression(second) if second else "NULL" }} AS series, status,
    paid_cost, cost, carbon_cost, cost_low, cost_mode, cost_high, purchase_cost, travel_cost, transport_cost,
    emission, markets_visited, demand, shipped, case_id, plan_id, total_emission, charges
FROM slice
SEMI JOIN ({{ spaced(expression(x), ordering(x), "slice", 300) }}) AS xs ON xs.kept IS NOT DISTINCT FROM {{ expression(x) }}
{% if second %}
SEMI JOIN ({{ spaced(expression(second), ordering(second), "slice", 6) }}) AS ys
    ON ys.kept IS NOT DISTINCT FROM {{ expression(second) }}
{% endif %}
ORDER BY {{ ordering(second) ~ "," if second }} {{ ordering(x) }}, cell_id
LIMIT 2000
