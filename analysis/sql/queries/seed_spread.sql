-- For each solver, over settings that have a plan under several seeds: the range of paid cost between
-- seeds, as a share of travel and transport cost, and the range of emission, as a share of emission.
-- Designs: together
SELECT solver, count(*) AS settings, max(seeds) AS seeds, avg(spread) AS mean_spread, max(spread) AS worst_spread,
    max(emission_spread) AS worst_emission_spread
FROM (
    SELECT any_value(solver) AS solver, count(*) AS seeds,
        (max(paid_cost) - min(paid_cost)) / nullif(min(travel_cost + transport_cost), 0) AS spread,
        (max(emission) - min(emission)) / nullif(min(emission), 0) AS emission_spread
    FROM results WHERE {{ axes.pinned }} AND paid_cost IS NOT NULL
    GROUP BY {{ expressions(axes.columns_but("seed")) }} HAVING count(*) > 1
) GROUP BY solver ORDER BY solver
