-- Each pair of cap and penalty (at most about 24 values of each), with penalties collected, credits paid
-- and its state. The cap binds where it decides the emission: the firm would emit more at a flat price
-- equal to the credit, and less at one equal to the penalty.
-- Designs: each
{% from "parts/thinning.sql" import spaced %}
WITH slice AS (FROM results WHERE {{ held("cap", "penalty") }}),
cells AS (
    FROM slice
    WHERE cap IN ({{ spaced("cap", "cap", "slice", 24) }}) AND penalty IN ({{ spaced("penalty", "penalty", "slice", 24) }})
    ORDER BY cap, penalty LIMIT 2000
),
known AS (FROM pool_plans SEMI JOIN cells USING (pool_id)),
flat AS (
    SELECT cell_id, arg_min(emission, (cost + credit * emission, emission)) AS at_credit,
        arg_min(emission, (cost + penalty * emission, emission)) AS at_penalty
    FROM (
        SELECT cell_id, penalty, credit, known.emission,
            at_stance(known.cost_low, known.cost_mode, known.cost_high, stance(measure, alpha)) AS cost
        FROM cells JOIN known USING (pool_id) WHERE within_limit(known.emission, max_emission)
    ) GROUP BY cell_id
)
SELECT cap, penalty, paid_cost, cost, emission,
    CASE WHEN emission IS NOT NULL THEN penalty * greatest(emission - cap, 0) END AS penalties,
    CASE WHEN emission IS NOT NULL THEN credit * greatest(cap - emission, 0) END AS credits,
    CASE
        WHEN status = 'error' THEN 'failed'
        WHEN emission IS NULL THEN 'no plan'
        WHEN NOT within_limit(at_credit, cap) AND within_limit(at_penalty, cap) THEN 'cap binds'
        WHEN NOT within_limit(emission, cap) THEN 'over the cap'
        ELSE 'under the cap'
    END AS state
FROM cells LEFT JOIN flat USING (cell_id) ORDER BY cap, penalty
