{% from "parts/plans.sql" import frontier %}

{# Each case is a firm. With a cap of 0 the credit never applies, so such a price is flat too. #}
{% macro firms(pinned) %}
WITH RECURSIVE flat AS (FROM results WHERE {{ pinned }} AND (credit = penalty OR cap = 0) AND status <> 'error'),
firms AS (
    SELECT row_number() OVER (ORDER BY length(instance), instance, instance_seed) AS firm, instance, instance_seed,
        CASE WHEN count(DISTINCT (pool_id, stance(measure, alpha), max_emission)) > 1
            THEN error('Other axes leave a firm ambiguous. Hold them, as in alpha=0.5.') ELSE min(pool_id) END AS pool_id,
        min(stance(measure, alpha)) AS stance, min(max_emission) AS max_emission
    FROM flat GROUP BY instance, instance_seed
),
{{ frontier() }},
-- Total emission from each price at which some firm changes its plan.
demand AS (
    SELECT price, sum(sum(change)) OVER (ORDER BY price) AS emission
    FROM (SELECT price, emission - lag(emission, 1, 0) OVER (PARTITION BY firm ORDER BY step) AS change FROM steps)
    GROUP BY price
)
{%- endmacro %}

{% macro cleared(pinned, total_cap, floor, ceiling, allocation) %}
{{ firms(pinned) }},
terms AS (
    SELECT {{ total_cap | value }} AS total_cap, min(price) AS clearing_price,
        least(greatest(coalesce(min(price), 'inf'), {{ floor | value }}), {{ ceiling | value }}) AS market_price
    FROM demand WHERE emission <= {{ total_cap | value }} * (1 + 1e-12)
),
choices AS (
    SELECT firm, arg_min(emission, step) AS baseline_emission, arg_min(cost, step) AS baseline_cost,
        arg_max(emission, step) AS emission, arg_max(cost, step) AS cost
    FROM steps, terms WHERE price <= market_price * (1 + 1e-12) GROUP BY firm
),
accounts AS (
    SELECT *, emission - allocation AS bought, cost + market_price * (emission - allocation) AS paid_cost FROM (
        SELECT *, total_cap * CASE {{ allocation | value }}
            WHEN 'auctioned' THEN 0
            WHEN 'grandfathered' THEN coalesce(baseline_emission / nullif(sum(baseline_emission) OVER (), 0), 1 / count(*) OVER ())
            ELSE 1 / count(*) OVER ()
        END AS allocation
        FROM choices, terms
    )
)
{%- endmacro %}
