-- For each step of the abatement curve: the trips that each travel and goods vehicle makes.
{% from "parts/plans.sql" import one_firm %}
{{ one_firm(held(POLICY)) }},
visits AS (SELECT step, price, unnest(stops) AS stop FROM steps JOIN frontier USING (firm, emission, cost) JOIN plans USING (plan_id))
SELECT step, price, kind, vehicle, count(*) AS trips FROM (
    SELECT step, price, unnest(['travel', 'goods']) AS kind, unnest([stop.travel_vehicle, stop.goods_vehicle]) AS vehicle
    FROM visits
) WHERE vehicle IS NOT NULL GROUP BY ALL ORDER BY ALL
