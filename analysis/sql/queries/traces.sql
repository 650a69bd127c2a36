-- How many pools with two policies or more have a frontier that is `traced`, `partly traced` because the budget
-- ran out, or `not traced`. With the most searches that one took, its budget, and the widest doubt left, as a
-- share of travel and transport cost. `shortfall` is how far a single search ended above the best plan known, on average.
-- Each toll, subsidy and ban has pools of its own, and all are counted unless one is pinned.
-- Designs: together
WITH stances AS (
    SELECT DISTINCT pool_id, stance(measure, alpha) AS stance FROM results WHERE {{ axes.pinned }} AND pool_id IN (
        SELECT pool_id FROM results GROUP BY pool_id
        HAVING min(hash(cap, penalty, credit, max_emission)) <> max(hash(cap, penalty, credit, max_emission))
    )
),
open AS (
    SELECT DISTINCT pool_id FROM stances ANTI JOIN (FROM tracing WHERE len(doubts) = 0) AS done
        ON done.pool_id = stances.pool_id AND stance BETWEEN stance_low AND stance_high
),
pools AS (
    SELECT CASE WHEN count(budget) = 0 THEN 'not traced' WHEN pool_id IN (FROM open) THEN 'partly traced' ELSE 'traced' END AS state,
        max(searches) AS searches, max(budget) AS budget, arg_max(widest, (searches, widest)) AS widest, min(tolerance) AS tolerance,
        max(shortfall) AS shortfall
    FROM (SELECT DISTINCT pool_id FROM stances) LEFT JOIN tracing USING (pool_id) GROUP BY pool_id
)
SELECT state, count(*) AS pools, max(searches) AS searches, max(budget) AS budget, max(tolerance) AS tolerance,
    CASE WHEN state = 'partly traced' THEN max(widest) END AS widest, round(avg(shortfall), 9) AS shortfall
FROM pools GROUP BY state ORDER BY state DESC
