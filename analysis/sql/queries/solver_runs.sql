-- For each problem and solver, over the seeds (the paper's Tables 2 and 11): best, mean and worst paid cost
-- of its own searches, their time, and its wins. A run wins if no other solver pays less with the same seed.
-- `solvers` limits the comparison, as in solvers=sga,mga.
-- Parameters: solvers=
-- Designs: together
{% from "parts/solvers.sql" import runs with context %}
{{ runs(axes, solvers) }}
SELECT problem, solver, count(*) AS runs, count_if(won)::BIGINT AS wins, count_if(paid_cost IS NULL)::BIGINT AS missed,
    min(paid_cost) AS best, avg(paid_cost) AS mean, max(paid_cost) AS worst, avg(gap) AS mean_gap, avg(seconds) AS mean_seconds
FROM runs GROUP BY ALL ORDER BY ALL
