{# The units of each item and the trips of each vehicle, in the `plan` of each cell under a `condition`. #}
{% from "parts/plans.sql" import trips %}
WITH chosen AS (SELECT cell_id AS id, {{ plan }} AS plan_id FROM results WHERE {{ condition }}),
calls AS MATERIALIZED (SELECT id, position, round, stop FROM (FROM visits SEMI JOIN chosen USING (plan_id)) JOIN chosen USING (plan_id))
SELECT 'units' AS kind, line.item AS name, sum(line.units)::DOUBLE AS amount FROM (SELECT unnest(stop.bought) AS line FROM calls) GROUP BY ALL
UNION ALL
SELECT if(kind = 'goods', 'trucks', 'cars'), vehicle, sum(trips) FROM ({{ trips("calls", "id") }}) GROUP BY ALL
ORDER BY ALL
