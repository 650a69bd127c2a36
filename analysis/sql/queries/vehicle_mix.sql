-- For each step of the abatement curve: the trips that each travel and goods vehicle makes. A round is one trip.
{% from "parts/plans.sql" import one_firm %}
{{ one_firm(one_demand(held(POLICY))) }},
driven AS (SELECT step, price, stops[-1].place AS depot, unnest(stops) AS stop FROM steps JOIN frontier USING (firm, emission, cost) JOIN plans USING (plan_id))
SELECT step, price, kind, vehicle, count(*) AS trips FROM (
    SELECT step, price, unnest(['travel', 'goods']) AS kind, unnest([stop.travel_vehicle, stop.goods_vehicle]) AS vehicle
    FROM driven WHERE stop.travel_vehicle IS NOT NULL OR stop.place = depot
) WHERE vehicle IS NOT NULL GROUP BY ALL ORDER BY ALL
