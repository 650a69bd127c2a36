{% from "parts/plans.sql" import frontier %}

{# The firms in each state of the world: traced, or swept over a flat price. With a cap of 0 any price is flat. #}
{% macro firms(pinned, columns, states=[]) %}
WITH RECURSIVE flat AS (
    FROM results WHERE {{ pinned }} AND status <> 'error'
        AND (credit = penalty OR cap = 0 OR pool_id IN (SELECT pool_id FROM tracing))
),
firms AS (
    SELECT row_number() OVER (ORDER BY length(min(instance)), min(instance), min(instance_seed), min(pool_id)) AS firm,
        min(instance) AS instance, min(instance_seed) AS instance_seed, min(demand) AS units, state, label,
        CASE WHEN count(DISTINCT (pool_id, stance(measure, alpha), max_emission)) > 1
            THEN error('Other axes leave a firm ambiguous. Hold them, as in alpha=0.5.') ELSE min(pool_id) END AS pool_id,
        min(stance(measure, alpha)) AS stance, min(max_emission) AS max_emission
    FROM (
        SELECT *, {{ hashed(states) }} AS state,
            concat_ws(', ', {{ expressions(columns) or "NULL" }}) AS label
        FROM flat
    ) GROUP BY state, label
),
{{ frontier() }},
-- The firms' emission and cost, added up, from each price at which some firm changes its plan.
demand AS (
    SELECT state, price, sum(sum(emission)) OVER rising AS emission, sum(sum(total_emission)) OVER rising AS total_emission,
        sum(sum(cost)) OVER rising AS cost
    FROM (
        SELECT state, price, emission - lag(emission, 1, 0) OVER own AS emission,
            total_emission - lag(total_emission, 1, 0) OVER own AS total_emission, cost - lag(cost, 1, 0) OVER own AS cost
        FROM steps JOIN frontier USING (firm, emission, cost) JOIN firms USING (firm) WINDOW own AS (PARTITION BY firm ORDER BY step)
    )
    GROUP BY state, price WINDOW rising AS (PARTITION BY state ORDER BY price)
)
{%- endmacro %}

{# Each firm's plan and `accounts` under a single cap. The `prices` come from policy/clearing.py. #}
{% macro accounts(pinned, asked, prices) %}
{{ firms(pinned, asked.firms) }},
terms AS (
    SELECT {{ asked.caps[0] | value }} AS total_cap, {{ prices.clearing | value }}::DOUBLE AS clearing_price,
        {{ prices.market | value }} AS market_price
),
baselines AS (
    SELECT firm, min(emission) AS baseline_emission, min(cost) AS baseline_cost,
        arg_min(total_emission, emission) AS baseline_total_emission, arg_min(logistics, emission) AS baseline_freight_cost
    FROM (FROM unlimited QUALIFY cost <= min(cost) OVER (PARTITION BY firm) * (1 + 1e-12)) GROUP BY firm
),
choices AS (
    SELECT baselines.*, units, emission, cost, total_emission
    FROM (
        SELECT firm, arg_max(emission, step) AS emission, arg_max(cost, step) AS cost
        FROM steps, terms WHERE price <= market_price * (1 + 1e-12) GROUP BY ALL
    ) JOIN frontier USING (firm, emission, cost) JOIN baselines USING (firm) JOIN firms USING (firm)
),
accounts AS (
    SELECT *, emission - allocation AS bought, cost + market_price * (emission - allocation) AS paid_cost FROM (
        SELECT *, total_cap * {{ asked.free_share | value }} * CASE {{ asked.allocation | value }}
            WHEN 'benchmark' THEN coalesce(units / nullif(sum(units) OVER (), 0), 1 / count(*) OVER ())
            WHEN 'grandfathered' THEN coalesce(baseline_emission / nullif(sum(baseline_emission) OVER (), 0), 1 / count(*) OVER ())
            ELSE 1 / count(*) OVER ()
        END AS allocation
        FROM choices, terms
    )
)
{%- endmacro %}
