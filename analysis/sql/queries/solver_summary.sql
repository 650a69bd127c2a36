-- For each solver, over all problems and seeds: wins, runs without a plan, time, and the gap to the best
-- run of any solver on that problem, as a share of travel and transport cost.
-- Parameters: solvers=
-- Designs: together
{% from "parts/solvers.sql" import runs with context %}
{{ runs(axes, solvers) }}
SELECT solver, count(DISTINCT problem) AS problems, count(*) AS runs, count_if(won)::BIGINT AS wins,
    count_if(paid_cost IS NULL)::BIGINT AS missed, avg(gap) AS mean_gap, max(gap) AS worst_gap, avg(seconds) AS mean_seconds
FROM runs GROUP BY solver ORDER BY wins DESC, mean_gap, solver
