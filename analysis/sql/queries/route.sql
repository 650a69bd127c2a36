-- All places of a case, with the position, vehicles and load of each that a plan visits. By default, the
-- plan of the reference cell.
-- Parameters: plan= case=
WITH chosen AS (
    {% if plan and case %}
    SELECT {{ stored("plan", plan, "plan_id", "plans") | value }} AS plan_id, {{ stored("case", case, "case_id") | value }} AS case_id
    {% elif plan %}
    SELECT plan_id, case_id FROM (SELECT plan_id, case_id FROM pool_plans UNION SELECT plan_id, case_id FROM solves)
    WHERE plan_id = {{ stored("plan", plan, "plan_id", "plans") | value }} ORDER BY case_id LIMIT 1
    {% else %}
    SELECT plan_id, case_id FROM results WHERE {{ held() }} ORDER BY cell_id LIMIT 1
    {% endif %}
),
own AS (FROM visits SEMI JOIN chosen USING (plan_id))
SELECT place, is_depot, x, y, position, stop.travel_vehicle, stop.goods_vehicle, stop.load, round, depot, stop.distance
FROM (FROM places SEMI JOIN chosen USING (case_id))
LEFT JOIN own ON stop.place = place
ORDER BY position, place
