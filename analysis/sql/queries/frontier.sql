-- The cost-emission frontier: known plans that are cheaper than every cleaner one, with cost before the
-- carbon bill. `from_price` is the flat carbon price from which a plan is the best; none for a plan that
-- only a cap or a limit calls for. `searched` is true if a trace has settled the whole frontier.
-- Tolls, subsidies and bans are held, at none if that was swept; `measured_from` names them. The firm then ranks plans
-- by `cost` plus `charges`.
{% from "parts/plans.sql" import one_firm %}
{{ one_firm(one_demand(priced(POLICY))) }}
SELECT emission, cost, price AS from_price, markets_visited, shipped, plan_id, case_id, firm IN (FROM settled) AS searched,
    total_emission, charges, measured_from
FROM frontier JOIN firms USING (firm) LEFT JOIN steps USING (firm, emission, cost) ORDER BY emission DESC
