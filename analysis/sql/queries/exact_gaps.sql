-- For each solver, over cells whose problem also has an exact solve: paid cost above the proven lower
-- bound, as a share of the exact plan's travel and transport cost.
-- Designs: together
WITH cells AS (SELECT *, {{ hashed(axes.problem_columns) }} AS problem FROM results WHERE {{ axes.pinned }}),
bounds AS (
    SELECT problem, max(lower_bound) AS bound, bool_or(status = 'optimal') AS proven, min(travel_cost + transport_cost) AS logistics
    FROM cells WHERE lower_bound IS NOT NULL GROUP BY problem HAVING logistics > 0
)
SELECT solver, count(*) AS cells, count_if(proven)::BIGINT AS proven, count_if(paid_cost IS NULL)::BIGINT AS missed,
    avg(gap) AS mean_gap, max(gap) AS worst_gap
FROM (SELECT *, CASE WHEN paid_cost IS NOT NULL THEN greatest(0, (paid_cost - bound) / logistics) END AS gap FROM cells JOIN bounds USING (problem))
GROUP BY solver ORDER BY solver
