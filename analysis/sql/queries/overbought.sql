-- Where firms that differ in their depots, and each plan alone, together buy more of an item than a market holds.
-- `excess` is in units, and `excess_load` is its weight. `total_load` is that of all that the firms buy anywhere.
-- Firms with different files, dates or draws of stock share no market.
{% set firms = ["instance_depot", "instance_depots"] | select("in", axes.swept) | list %}
{% set stock = ["instance", "instance_seed", "availability", "instance_date", "instance_stock_scale", "revision"] | select("in", axes.columns) %}
WITH cells AS (
    SELECT DISTINCT ON (world, {{ hashed(firms) }}) {{ hashed(stock) }} AS world, cell_id, case_id, plan_id
    FROM results WHERE {{ held(firms) }} AND plan_id IS NOT NULL ORDER BY cell_id
),
bought AS (
    SELECT world, case_id, place, line.item, sum(line.units) AS units FROM (
        SELECT world, case_id, stop.place, unnest(stop.bought) AS line
        FROM (SELECT world, case_id, unnest(stops) AS stop FROM cells JOIN plans USING (plan_id))
    ) GROUP BY ALL
),
weights AS (SELECT DISTINCT hex_id(case_id) AS case_id, unnest(items) AS item, unnest(weight) AS weight FROM stored_cases),
together AS (
    SELECT place, item, count(*) AS firms, max(available) AS available, sum(units)::BIGINT AS bought, max(weight) AS weight
    FROM bought JOIN (SELECT DISTINCT * FROM offers SEMI JOIN cells USING (case_id)) USING (case_id, place, item)
    JOIN weights USING (case_id, item) GROUP BY world, place, item
)
SELECT * EXCLUDE (weight), bought - available AS excess, excess * weight AS excess_load, sum(bought * weight) OVER () AS total_load
FROM together QUALIFY excess > 0 ORDER BY excess_load DESC, excess DESC, place, item
