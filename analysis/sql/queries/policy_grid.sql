-- Each pair of cap and penalty (at most about 24 values of each), with penalties collected, credits paid
-- and its state. A firm that is `over the cap` complies by paying the penalty. The `cap binds` where the firm
-- keeps within it, and would not at a flat price equal to the credit.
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
    SELECT cell_id, arg_min(emission, (cost + credit * emission, emission)) AS at_credit
    FROM (
        SELECT cell_id, credit, known.emission,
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
        WHEN NOT within_limit(emission, cap) THEN 'over the cap'
        WHEN NOT within_limit(at_credit, cap) THEN 'cap binds'
        ELSE 'under the cap'
    END AS state
FROM cells LEFT JOIN flat USING (cell_id) ORDER BY cap, penalty
