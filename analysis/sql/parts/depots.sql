{# What each depot fetches, pays and emits, used or not. `plans` is a query for `id`, `plan_id`, `case_id`, `stance`
   and the `pool_id` whose tolls and subsidies apply, which are known here for rounds only. #}
{% macro by_depot(plans) %}
WITH asked AS (FROM ({{ plans }}) WHERE plan_id IS NOT NULL),
sites AS (
    SELECT case_id, unnest(depots) AS depot, generate_subscripts(depots, 1) AS depot_number, cars, trucks FROM (
        SELECT DISTINCT hex_id(case_id) AS case_id, places[:coalesce(depots, 1)] AS depots,
            json_array_length(vehicles, '$.travel_vehicles')::INT AS cars, vehicles ->> '$.goods_vehicles[*].name' AS trucks
        FROM stored_cases WHERE hex_id(case_id) IN (SELECT case_id FROM asked)
    )
),
tariffs AS (SELECT DISTINCT hex_id(pool_id) AS pool_id, rates FROM stored_cells WHERE rates IS NOT NULL)
SELECT id, depot_number, depot, count(DISTINCT round) AS rounds,
    coalesce(sum(list_sum([line.units FOR line IN stop.bought])), 0)::BIGINT AS units,
    coalesce(sum(stop.purchase_cost), 0) AS purchase_cost, coalesce(sum(stop.travel_cost + stop.transport_cost), 0) AS freight_cost,
    coalesce(sum(at_stance(stop.cost_low, stop.cost_mode, stop.cost_high, stance)), 0) AS cost,
    coalesce(sum(stop.distance * rates[cars + list_position(trucks, stop.goods_vehicle)]), 0) + 0 AS charges,
    coalesce(sum(stop.emission), 0) AS emission, if(count(round) = 0, 0, sum(stop.total_emission)) AS total_emission,
    sum(stop.hours) AS hours
FROM asked JOIN sites USING (case_id) LEFT JOIN tariffs USING (pool_id)
LEFT JOIN (FROM visits SEMI JOIN asked USING (plan_id)) USING (plan_id, depot)
GROUP BY id, depot_number, depot
{%- endmacro %}
