-- Shipping direct (Scenario I) beside shipping along (Scenario II), for cells that differ in nothing else
-- (the paper's Table 4). The cost is that of travel and transport.
-- Designs: together
SELECT {{ selected(axes.swept_but("shipping")) }}
    min(travel_cost + transport_cost) FILTER (shipping = 'direct') AS direct_cost,
    min(emission) FILTER (shipping = 'direct') AS direct_emission,
    min(travel_cost + transport_cost) FILTER (shipping = 'along') AS along_cost,
    min(emission) FILTER (shipping = 'along') AS along_emission
FROM results WHERE {{ axes.pinned }} AND shipping <> 'best' GROUP BY ALL ORDER BY ALL
