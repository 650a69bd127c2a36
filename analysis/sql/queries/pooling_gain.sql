-- How often a cell took a better plan from its pool than its own search found, and by how much, as a share
-- of travel and transport cost. It is a sign of the search's noise.
-- Designs: together
SELECT count(*) AS cells, count_if(gain > 1e-7 OR own IS NULL)::BIGINT AS improved, avg(gain) AS mean_gain, max(gain) AS largest_gain
FROM (
    SELECT own, (own - paid_cost) / nullif(travel_cost + transport_cost, 0) AS gain
    FROM results JOIN (SELECT cell_id, paid_cost AS own FROM solves WHERE own_search) USING (cell_id)
    WHERE {{ axes.pinned }} AND paid_cost IS NOT NULL
)
