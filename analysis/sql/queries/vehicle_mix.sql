-- For each step of the abatement curve: the trips that each travel and goods vehicle makes. A round is one trip,
-- unless it drives no distance, as from a market at its depot.
{% from "parts/plans.sql" import one_firm %}
{{ one_firm(one_demand(priced(POLICY))) }},
driven AS (
    SELECT step, price, stop, position = max(position) OVER tour AND sum(stop.distance) OVER tour > 0 AS ends_round
    FROM steps JOIN frontier USING (firm, emission, cost) JOIN visits USING (plan_id) WINDOW tour AS (PARTITION BY step, round)
)
SELECT step, price, kind, vehicle, count(*) AS trips FROM (
    SELECT step, price, unnest(['travel', 'goods']) AS kind, unnest([stop.travel_vehicle, stop.goods_vehicle]) AS vehicle
    FROM driven WHERE stop.travel_vehicle IS NOT NULL OR ends_round
) WHERE vehicle IS NOT NULL GROUP BY ALL ORDER BY ALL
