-- A tax, a cap, and a cap with a price collar, across the states of the world (Weitzman 1974). The tax is the lowest
-- that gives the `cut` in expected emission, and each cap the highest whose expected emission is no more than the tax's.
-- The collar is by default a quarter below and above the tax. `firms` names the axes that make firms; with `none`, every
-- case is a state. The cut, the cap and `emission` are of covered emission. Damage is done by `total_emission`: a unit
-- does `damage` at the tax's expected total, and `damage_slope` more for each unit above that.
-- `missed` is the share of states that emit more than the cap. The coverage, and other `levers` than the price, are held.
-- Tolls, subsidies and bans are held, at none if that was swept. `measured_from` names the policy at a price of 0.
-- Parameters: cut=0.1 damage= damage_slope=0 floor= ceiling= firms= levers=
{% from "parts/market.sql" import firms as market %}
{% set makers = permit_market().firms %}
{% set partners = axes.with_partners(makers) %}
{% set states = axes.states(partners + axes.named(levers, []) + ["coverage"]) %}
{% set least, most = price(floor, "floor"), price(ceiling, "ceiling") %}
{{ refuse("floor is above ceiling.") if least and most is not none and least > most }}
{{ market(axes, one_demand(priced(POLICY, partners, states) ~ " AND " ~ axes.pinned), makers, hashed(states)) }},
curves AS (
    SELECT state, price, emission, total_emission, abatement_cost AS cost,
        first(total_emission) OVER own - total_emission AS abated,
        lead(price, 1, 'inf'::DOUBLE) OVER own AS until, emission - lag(emission, 1, 0) OVER own AS change
    FROM demand WINDOW own AS (PARTITION BY state ORDER BY price)
),
expected AS (
    SELECT price, sum(sum(change)) OVER (ORDER BY price) / (SELECT count(DISTINCT state) FROM curves) AS emission FROM curves GROUP BY price
),
tax AS (
    SELECT coalesce(min(price), error('No price gives that cut in expected emission. Ask for a smaller one.')) AS tax, max(emission) AS goal
    FROM expected WHERE emission <= (SELECT max(emission) FROM expected) * {{ (1 - share(cut, "cut")) | value }} * (1 + 1e-12)
),
instruments AS (
    SELECT unnest(['tax', 'cap', 'collar']) AS instrument, goal,
        unnest([tax, 0, coalesce({{ least | value }}, least(0.75 * tax, {{ most | value }}))]) AS floor,
        unnest([tax, 'inf', coalesce({{ most | value }}, greatest(1.25 * tax, {{ least | value }}))]) AS ceiling
    FROM tax
),
-- A state moves on to an option once the cap is below the emission `before` it.
options AS (
    SELECT *, lag(emission, 1, 'inf'::DOUBLE) OVER own AS before, emission - lag(emission, 1, 0) OVER own AS fall
    FROM instruments JOIN curves ON price <= ceiling AND until > floor WINDOW own AS (PARTITION BY instrument, state ORDER BY price)
),
levels AS (
    SELECT instrument, coalesce(max(before) FILTER (mean <= goal * (1 + 1e-9)), min(before)) AS level FROM (
        SELECT *, sum(fall) OVER (PARTITION BY instrument ORDER BY before DESC) / (SELECT count(DISTINCT state) FROM curves) AS mean FROM options
    ) GROUP BY instrument
),
chosen AS (
    SELECT *, CASE WHEN instrument <> 'tax' THEN max(emission) FILTER (emission < level) OVER (PARTITION BY instrument) END AS cap FROM (
        FROM options JOIN levels USING (instrument) WHERE before >= level
        QUALIFY price = max(price) OVER (PARTITION BY instrument, state)
    )
),
outcomes AS (
    SELECT * REPLACE (CASE WHEN emission > cap AND isfinite(ceiling) THEN ceiling ELSE greatest(price, floor) END AS price),
        {{ price(damage, "damage") | value }} * abated - cost
            -- Marginal damage is linear, so its mean over the units abated is its value halfway.
            + {{ number(damage_slope, "damage_slope") | value }} * (total_emission + abated / 2 - total_under_tax) * abated AS net_benefit
    FROM chosen, (SELECT avg(total_emission) AS total_under_tax FROM chosen WHERE instrument = 'tax')
)
SELECT instrument, count(*) AS states, cap, floor, nullif(ceiling, 'inf') AS ceiling,
{% for name in ("price", "emission", "cost") %}
    avg({{ name }}) AS {{ name }}, stddev_pop({{ name }}) AS {{ name }}_sd, quantile_cont({{ name }}, 0.1) AS {{ name }}_p10, quantile_cont({{ name }}, 0.9) AS {{ name }}_p90,
{% endfor %}
    avg(net_benefit) AS net_benefit, avg((emission > cap)::INT) AS missed,
    (SELECT count(*) FROM settled) = (SELECT count(*) FROM firms) AS searched,
    avg(total_emission) AS total_emission, avg(abated) AS abated, (SELECT min(measured_from) FROM firms) AS measured_from
FROM outcomes GROUP BY instrument, cap, floor, outcomes.ceiling ORDER BY list_position(['tax', 'cap', 'collar'], instrument)
