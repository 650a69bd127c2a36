-- The marginal abatement cost curve: from the baseline on, the exact flat carbon prices at which the best known
-- plan changes. `searched` is false where the searches leave room for a better plan at that price. The price acts on
-- covered emission, so here `abated` and `cut` count only that; `total_emission` counts all sources.
-- Tolls, subsidies and bans are held, at none if that was swept. `measured_from` names the policy at a price of 0.
-- Where the price moves the demand, `swept_only` is true: there is a row for each swept price, nothing is known between
-- it and `price_below`, and `extra_cost` is the resource cost.
{% from "parts/market.sql" import curve %}
{{ curve(axes, priced(POLICY)) }}
SELECT step, price, emission, first(emission) OVER walk - emission AS abated,
    coalesce(1 - emission / nullif(first(emission) OVER walk, 0), 0) AS cut,
    cost, extra_cost, searched, markets_visited, shipped, plan_id, case_id,
    total_emission, charges, measured_from, swept_only, price_below, emission_below
FROM curve WINDOW walk AS (ORDER BY step) ORDER BY step
