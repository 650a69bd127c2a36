{# The plans known to some `firms` (firm, pool_id, stance, max_emission), and what follows from them. #}
{% macro frontier() %}
known AS (
    SELECT firm, cost_low, cost_mode, cost_high, emission,
        at_stance(cost_low, cost_mode, cost_high, any_value(firms.stance)) AS cost,
        min(plan_id) AS plan_id, arg_min(shipped, plan_id) AS shipped,
        arg_min(markets_visited, plan_id) AS markets_visited, any_value(case_id) AS case_id
    FROM solves JOIN firms USING (pool_id)
    WHERE plan_id IS NOT NULL AND within_limit(emission, firms.max_emission)
    GROUP BY firm, cost_low, cost_mode, cost_high, emission
),
-- Plans that are cheaper than every cleaner one.
frontier AS (
    FROM known QUALIFY cost * (1 + 1e-12) < coalesce(min(cost) OVER (
        PARTITION BY firm ORDER BY round(emission, 8), cost, plan_id ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
    ), 'inf')
),
-- From the cheapest plan on, each step is the plan that takes over first as a flat carbon price rises.
steps AS (
    SELECT firm, 0 AS step, 0::DOUBLE AS price, max(emission) AS emission, arg_max(cost, emission) AS cost
    FROM frontier GROUP BY firm
    UNION ALL
    SELECT firm, step + 1, greatest(price, next[1]), next[2], next[3] FROM (
        SELECT firm, step, price,
            min(((cleaner.cost - steps.cost) / (steps.emission - cleaner.emission), cleaner.emission, cleaner.cost)) AS next
        FROM steps JOIN frontier AS cleaner USING (firm) WHERE cleaner.emission < steps.emission
        GROUP BY firm, step, price
    )
)
{%- endmacro %}

{# One firm: the pool with most cells under a condition, at its middle attitude to risk. #}
{% macro one_firm(condition) %}
WITH RECURSIVE firms AS (
    SELECT 1 AS firm, pool_id, quantile_disc(stance(measure, alpha), 0.5) AS stance, NULL::DOUBLE AS max_emission,
        max(greatest(penalty, credit)) AS highest_rate
    FROM results WHERE {{ condition }} GROUP BY pool_id ORDER BY count(paid_cost) DESC, pool_id LIMIT 1
),
{{ frontier() }}
{%- endmacro %}
