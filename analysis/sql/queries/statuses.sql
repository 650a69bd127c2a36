-- How many cells have each status, with the commonest reasons for those that have no plan.
-- Designs: together
SELECT status, reason, count(*) AS cells FROM results WHERE {{ axes.pinned }}
GROUP BY status, reason ORDER BY reason IS NOT NULL, status <> 'error', cells DESC, status, reason LIMIT 15
