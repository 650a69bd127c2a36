-- A round ends at its depot. Earlier formats have one depot, the last stop, and do not name it at each stop.
CREATE VIEW visits AS
SELECT plan_id, unnest(stops) AS stop, generate_subscripts(stops, 1) AS position,
    unnest([1 + len([last FOR last IN ends IF last < nth]) FOR nth IN range(1, len(stops) + 1)]) AS round,
    unnest([coalesce(visit.depot, last_place) FOR visit IN stops]) AS depot
FROM (
    SELECT *, [nth FOR nth IN range(1, len(is_end) + 1) IF is_end[nth]] AS ends FROM (
        SELECT *, stops[-1].place AS last_place,
            if(stops[1].travel_vehicle IS NULL, [stop.place = coalesce(stop.depot, last_place) FOR stop IN stops], []) AS is_end
        FROM plans
    )
);

-- A stop's `cost` is its purchases, its arriving leg and its goods trip, read as the cell reads costs.
CREATE VIEW stops AS
SELECT cell_id, position, stop.place, stop.travel_vehicle, stop.goods_vehicle, stop.load,
    stop.purchase_cost, stop.travel_cost, stop.transport_cost,
    at_stance(stop.cost_low, stop.cost_mode, stop.cost_high, stance(measure, alpha)) AS cost, stop.emission,
    round, stop.distance, depot, stop.hours
FROM results JOIN visits USING (plan_id);

CREATE VIEW purchases AS
SELECT cell_id, position, place, line.item, line.units, line.price, line.units * line.price AS cost
FROM results JOIN (
    SELECT plan_id, position, stop.place, unnest(stop.bought) AS line
    FROM (SELECT plan_id, unnest(stops) AS stop, generate_subscripts(stops, 1) AS position FROM plans)
) USING (plan_id);

CREATE VIEW places AS
SELECT hex_id(case_id) AS case_id, unnest(places) AS place, generate_subscripts(places, 1) <= coalesce(depots, 1) AS is_depot,
    unnest(x) AS x, unnest(y) AS y
FROM stored_cases;

-- Before any substitution. `depot` is null where any of several may take the item.
CREATE VIEW demands AS
SELECT hex_id(case_id) AS case_id, unnest(if(shares IS NULL AND len(depots) > 1, [NULL], depots)) AS depot, item,
    unnest(coalesce(shares, [demand])) AS demand
FROM (
    SELECT case_id, places[:coalesce(depots, 1)] AS depots, unnest(items) AS item, unnest(demand) AS demand,
        unnest(depot_demand) AS shares
    FROM stored_cases
);

CREATE VIEW offers AS
SELECT hex_id(case_id) AS case_id, places[1 + entry // len(items)] AS place, items[1 + entry % len(items)] AS item,
    price, available
FROM (
    SELECT case_id, places, items, unnest(price) AS price, unnest(available) AS available,
        generate_subscripts(price, 1) - 1 AS entry
    FROM stored_cases
)
WHERE available > 0;

-- Each cell against its baseline. Revenue is a transfer, and so no cost. The resource cost is measured at the cell's own
-- demand, so buying less is no saving. Where an earlier format lacks the deadweight loss of an unmoved demand, it is left out.
CREATE VIEW appraisal AS
SELECT *, baseline_total_emission - total_emission AS abated,
    cost - no_policy_cost + coalesce(deadweight_loss, CASE WHEN NOT demand_moved THEN 0 END) AS resource_cost,
    carbon_cost + charges AS revenue, 1 - emission / nullif(baseline_emission, 0) AS cut,
    CASE WHEN abated > 1e-9 * baseline_total_emission THEN resource_cost / abated END AS cost_per_abated,
    resource_cost / nullif(baseline_freight_cost, 0) AS freight_share, demand - baseline_demand AS demand_change,
    paid_cost / nullif(no_policy_cost, 0) - 1 AS price_rise
FROM results;
