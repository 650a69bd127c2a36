-- What each depot fetches, pays and emits in the reference cell, and in its baseline, which has no policy. A depot bears
-- the purchases, freight, tolls and emission of its own rounds. Its `carbon_cost` is the penalty on its emission. A cap
-- belongs to no one depot, so under one `carbon_cost` and `paid_cost` are null.
{% from "parts/depots.sql" import by_depot %}
WITH cell AS (SELECT *, 1 AS id, stance(measure, alpha) AS stance FROM results WHERE {{ held() }} ORDER BY cell_id LIMIT 1),
own AS ({{ by_depot("SELECT id, plan_id, case_id, stance, pool_id FROM cell") }}),
baseline AS ({{ by_depot("SELECT id, baseline_plan_id AS plan_id, case_id, stance, NULL::VARCHAR AS pool_id FROM cell") }}),
accounts AS (
    SELECT own.* REPLACE (if(count(*) OVER () = 1, cell.charges, own.charges) AS charges),
        CASE WHEN cap = 0 OR (penalty = 0 AND credit = 0) THEN penalty * own.emission END AS carbon_cost
    FROM own JOIN cell USING (id)
)
SELECT accounts.* EXCLUDE (id, depot_number), accounts.cost + accounts.charges + carbon_cost AS paid_cost,
    baseline.units AS baseline_units, baseline.cost AS baseline_cost, baseline.emission AS baseline_emission,
    baseline.total_emission AS baseline_total_emission
FROM accounts LEFT JOIN baseline USING (depot_number) ORDER BY depot_number
