{% from "parts/depots.sql" import by_depot %}
{% from "parts/plans.sql" import checked_steps, frontier, measured_from, one_firm %}

{# The `firms` in each `state` (of the world, or a year), their `baselines` at a carbon price of 0, their `responses` to
   each flat price, and their `demand` for permits. With a cap of 0 any price is flat. #}
{% macro firms(axes, pinned, columns, state) %}
{% set swept_only = axes.demand_moves(pinned) %}
WITH RECURSIVE flat AS NOT MATERIALIZED (
    SELECT *, {{ state }} AS state, concat_ws(', ', {{ expressions(columns) or "NULL" }}) AS label
    FROM appraisal WHERE {{ pinned }} AND status <> 'error'
        AND (credit = penalty OR cap = 0{{ " OR pool_id IN (SELECT pool_id FROM tracing)" if not swept_only }})
),
{% set version = hashed(axes.swept_but("penalty", "cap", "credit_given") | select("in", axes.problem_columns)) if swept_only else "(pool_id, stance(measure, alpha), max_emission)" %}
firms AS (
    SELECT row_number() OVER (ORDER BY length(min(instance)), min(instance), min(instance_seed), min(pool_id), state) AS firm,
        min(instance) AS instance, min(instance_seed) AS instance_seed, min(baseline_demand) AS units, state, label,
        min(case_id) AS own_case, min(pool_id) AS pool_id, min(stance(measure, alpha)) AS stance, min(max_emission) AS max_emission,
        {{ measured_from("max_emission") if swept_only else measured_from() }}
    FROM flat GROUP BY state, label
    HAVING CASE WHEN count(DISTINCT {{ version }}) > 1 THEN error('Other axes leave a firm ambiguous. Hold them, as in alpha=0.5.') ELSE true END
),
{{ from_cells() if swept_only else from_frontiers() }}
{%- endmacro %}

{% macro from_frontiers() %}
{{ frontier() }},
baselines AS (
    SELECT DISTINCT ON (firm) firm, emission AS baseline_emission, cost AS baseline_cost, charges AS baseline_charges,
        total_emission AS baseline_total_emission, logistics AS baseline_freight_cost, plan_id AS baseline_plan_id
    FROM (FROM unlimited QUALIFY outlay <= min(outlay) OVER (PARTITION BY firm) * (1 + 1e-12)) ORDER BY firm, emission, outlay, plan_id
),
responses AS (
    SELECT firm, step, price, emission, total_emission, cost, charges, cost - baseline_cost AS abatement_cost, plan_id
    FROM steps JOIN frontier USING (firm, emission, cost) JOIN baselines USING (firm)
),
-- The firms' emission and cost, added up, from each price at which some firm changes its plan.
demand AS (
    SELECT state, price, sum(sum(emission)) OVER rising AS emission, sum(sum(total_emission)) OVER rising AS total_emission,
        coalesce(sum(sum(cost) FILTER (price > 0)) OVER rising, 0) AS abatement_cost,
        false AS swept_only, NULL::DOUBLE AS price_below, NULL::DOUBLE AS emission_below
    FROM (
        SELECT state, price, emission - lag(emission, 1, 0) OVER own AS emission,
            total_emission - lag(total_emission, 1, 0) OVER own AS total_emission, cost - lag(cost, 1, 0) OVER own AS cost
        FROM responses JOIN firms USING (firm) WINDOW own AS (PARTITION BY firm ORDER BY step)
    )
    GROUP BY state, price WINDOW rising AS (PARTITION BY state ORDER BY price)
)
{%- endmacro %}

{# Where the price moves the demand, each swept price has a pool of its own, and nothing is known between them. #}
{% macro from_cells() %}
cells AS (FROM flat JOIN (SELECT firm, state, label, measured_from FROM firms) USING (state, label)),
swept AS (
    SELECT DISTINCT ON (firm, price) * FROM (
        SELECT firm, penalty AS price, emission, total_emission, cost, charges, resource_cost, markets_visited, shipped, plan_id, case_id,
            baseline_freight_cost, plan_id AS known_plan
        FROM cells WHERE cost IS NOT NULL
        UNION ALL BY NAME
        -- The baseline stands in for a price of 0 that was not swept.
        SELECT firm, 0 AS price, baseline_emission AS emission, baseline_total_emission AS total_emission, baseline_cost AS cost,
            0 AS charges, 0 AS resource_cost, baseline_freight_cost, baseline_plan_id AS known_plan
        FROM cells WHERE baseline_cost IS NOT NULL AND measured_from = 'no policy'
    ) ORDER BY firm, price, plan_id NULLS LAST
),
baselines AS (
    SELECT firm, emission AS baseline_emission, cost AS baseline_cost, charges AS baseline_charges,
        total_emission AS baseline_total_emission, baseline_freight_cost, resource_cost AS baseline_resource_cost,
        known_plan AS baseline_plan_id
    FROM (SELECT firm FROM firms) LEFT JOIN (FROM swept WHERE price = 0) USING (firm)
    WHERE CASE WHEN cost IS NULL THEN error('A firm has no plan at a carbon price of 0 to measure from. Sweep policy.penalty=0 too.') ELSE true END
),
responses AS (
    SELECT swept.*, row_number() OVER (PARTITION BY firm ORDER BY price) - 1 AS step, resource_cost - baseline_resource_cost AS abatement_cost
    FROM swept JOIN baselines USING (firm)
),
-- The firms' emission and cost, added up, at each price at which all of them have a plan.
demand AS (
    SELECT state, price, sum(emission) AS emission, sum(total_emission) AS total_emission, {{ known_sum("abatement_cost") }} AS abatement_cost,
        true AS swept_only, lag(price) OVER rising AS price_below, lag(sum(emission)) OVER rising AS emission_below
    FROM responses JOIN (SELECT firm, state, count(*) OVER (PARTITION BY state) AS members FROM firms) USING (firm)
    GROUP BY state, price HAVING count(*) = min(members) WINDOW rising AS (PARTITION BY state ORDER BY price)
),
settled AS (SELECT firm FROM firms WHERE false)
{%- endmacro %}

{# Null if any term is. #}
{% macro known_sum(column) %}
CASE WHEN count({{ column }}) = count(*) THEN sum({{ column }}) END
{%- endmacro %}

{# The firms of a market, as queries/permits.py gives it. Each `state` is the number of a year. #}
{% macro market(permits) %}
{% set year %}
unnest(list_where({{ range(1, permits.year_cells | length + 1) | list }}, [{% for cells in permits.year_cells %}({{ cells }}) IS TRUE, {% endfor %}]))
{%- endset %}
{{ firms(permits.axes, permits.cells, permits.firms, year if permits.years else 1) }},
settings AS (
    SELECT state, min(measured_from) AS measured_from
    {% for column in permits.year_columns %}
        , ([{% for each in permits.years %}{{ each.get(column) | value }}, {% endfor %}])[state] AS {{ column | name }}
    {% endfor %}
    FROM firms GROUP BY state
)
{%- endmacro %}

{# Each depot's part of the `choices`, which are joint plans. What the cut costs it is known only if it receives the same
   goods at every price. #}
{% macro depot_members(swept_only) %}
{% set terms = "own_case AS case_id, stance, pool_id FROM choices JOIN firms USING (firm)" %}
at_the_price AS ({{ by_depot("SELECT firm AS id, plan_id, " ~ terms) }}),
at_no_price AS ({{ by_depot("SELECT firm AS id, baseline_plan_id AS plan_id, " ~ terms) }}),
members AS (
    SELECT firm, depot, depot_number, base.units, base.emission AS baseline_emission, base.charges AS baseline_charges,
        base.freight_cost AS baseline_freight_cost, own.emission, own.cost, own.charges, own.total_emission,
        CASE WHEN {{ "false" if swept_only else "own_case NOT IN (SELECT case_id FROM demands WHERE depot IS NULL AND demand > 0)" }}
            THEN own.cost - base.cost END AS abatement_cost
    FROM at_the_price AS own JOIN at_no_price AS base USING (id, depot_number, depot) JOIN firms ON firm = id
)
{%- endmacro %}

{# Each firm's plan and `accounts` under a single cap. #}
{% macro accounts(permits) %}
{% set asked, prices = permits.terms, permits.prices %}
{{ market(permits) }},
terms AS (
    SELECT {{ asked.caps[0] | value }} AS total_cap, {{ prices.clearing | value }}::DOUBLE AS clearing_price,
        {{ prices.market | value }} AS market_price
),
choices AS (
    SELECT baselines.*, units, emission, cost, charges, total_emission, abatement_cost, {{ "known_plan" if permits.swept_only else "plan_id" }} AS plan_id
    FROM (FROM responses, terms WHERE price <= market_price * (1 + 1e-12) QUALIFY step = max(step) OVER (PARTITION BY firm))
    JOIN baselines USING (firm) JOIN firms USING (firm)
),
{{ depot_members(permits.swept_only) if permits.by_depot else "members AS (SELECT *, NULL::VARCHAR AS depot, 1 AS depot_number FROM choices)" }},
accounts AS (
    SELECT *, emission - allocation AS bought, cost + charges + market_price * (emission - allocation) AS paid_cost FROM (
        SELECT *, total_cap * {{ asked.free_share | value }} * CASE {{ asked.allocation | value }}
            WHEN 'benchmark' THEN coalesce(units / nullif(sum(units) OVER (), 0), 1 / count(*) OVER ())
            WHEN 'grandfathered' THEN coalesce(baseline_emission / nullif(sum(baseline_emission) OVER (), 0), 1 / count(*) OVER ())
            ELSE 1 / count(*) OVER ()
        END AS allocation
        FROM members, terms
    )
)
{%- endmacro %}

{# One firm's abatement `curve`: each change of its plan, or each swept price where the price moves the demand. #}
{% macro curve(axes, condition) %}
{% if axes.demand_moves(condition) %}
{{ firms(axes, condition, [], 1) }},
curve AS (
    SELECT responses.*, responses.abatement_cost AS extra_cost, true AS searched, swept_only, price_below, emission_below, measured_from
    FROM responses JOIN demand USING (price) JOIN firms USING (firm)
)
{%- else %}
{{ one_firm(condition) }},
{{ checked_steps() }},
curve AS (
    SELECT *, cost - first(cost) OVER (ORDER BY step) AS extra_cost, false AS swept_only, NULL::DOUBLE AS price_below, NULL::DOUBLE AS emission_below
    FROM checked_steps JOIN frontier USING (firm, emission, cost) JOIN firms USING (firm)
)
{%- endif %}
{%- endmacro %}
