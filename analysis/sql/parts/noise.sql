{# How far the search leaves open what the cells under a `condition` avoid together. A plan is as good as the best if it
   pays within the noise of the baseline's repeats. The baseline's own pool is one that has its plan and no charges. #}
WITH cells AS MATERIALIZED (SELECT *, stance(measure, alpha) AS stance FROM results WHERE {{ condition }}),
with_policy AS (
    SELECT cell_id, min(known.total_emission) AS low, max(known.total_emission) AS high
    FROM cells JOIN pool_plans AS known USING (pool_id)
    WHERE within_limit(known.emission, max_emission)
        AND at_stance(known.cost_low, known.cost_mode, known.cost_high, stance) + coalesce(known.charges, 0)
            + carbon_bill(known.emission, cap, penalty, credit) <= paid_cost + abs(paid_cost) * 1e-12 + baseline_noise
    GROUP BY cell_id
),
without AS (
    SELECT cell_id, min(known.total_emission) AS low, max(known.total_emission) AS high
    FROM cells JOIN pool_plans AS own ON own.plan_id = baseline_plan_id JOIN pool_plans AS known ON known.pool_id = own.pool_id
    WHERE at_stance(known.cost_low, known.cost_mode, known.cost_high, stance) <= baseline_cost * (1 + 1e-12) + baseline_noise
    GROUP BY cell_id
)
SELECT CASE WHEN count(baseline_noise) = count(*) THEN sum(baseline_noise) END AS cost_noise,
    sum(least(without.low, baseline_total_emission) - greatest(with_policy.high, total_emission)) AS abated_low,
    sum(greatest(without.high, baseline_total_emission) - least(with_policy.low, total_emission)) AS abated_high,
    sum(baseline_emission) AS baseline, sum(baseline_emission_low) AS baseline_low, sum(baseline_emission_high) AS baseline_high
FROM cells LEFT JOIN with_policy USING (cell_id) LEFT JOIN without USING (cell_id)
