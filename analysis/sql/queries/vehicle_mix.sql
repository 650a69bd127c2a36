-- For each step of the abatement curve: the trips that each travel and goods vehicle makes. A round is one trip,
-- unless it drives no distance, as from a market at its depot.
{% from "parts/plans.sql" import one_firm, trips %}
{{ one_firm(one_demand(priced(POLICY))) }},
calls AS (SELECT step, price, position, round, stop FROM steps JOIN frontier USING (firm, emission, cost) JOIN visits USING (plan_id))
{{ trips("calls", "step, price") }} ORDER BY ALL
