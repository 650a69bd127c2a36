-- Each cell's plan in the columns of the paper's Tables 5 to 10. A path reads
-- market[travel vehicle][goods vehicle][units of each item].
-- Designs: together
WITH paths AS (
    SELECT plan_id, array_to_string([
        format('{}[{}][{}][{}]', stop.place, coalesce(stop.travel_vehicle, ''), coalesce(stop.goods_vehicle, ''),
            array_to_string([line.item || ' ' || line.units FOR line IN stop.bought], ', '))
        FOR stop IN stops
    ], ' - ') AS path
    FROM plans WHERE len(stops) > 0
)
SELECT {{ selected(axes.swept_but("cap", "max_emission")) }}
    status, path, cost AS total_cost, emission, max_emission, cap AS emission_limit,
    CASE WHEN carbon_cost < 0 THEN -carbon_cost END AS carbon_credit,
    CASE WHEN carbon_cost > 0 THEN carbon_cost END AS carbon_penalty, paid_cost
FROM results LEFT JOIN paths USING (plan_id) WHERE {{ axes.pinned }} ORDER BY ALL
