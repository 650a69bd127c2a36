{% from "parts/plans.sql" import frontier %}

{# Each case is a firm: traced, or swept over a flat price. With a cap of 0 any price is flat. #}
{% macro firms(pinned) %}
WITH RECURSIVE flat AS (
    FROM results WHERE {{ pinned }} AND status <> 'error'
        AND (credit = penalty OR cap = 0 OR pool_id IN (SELECT pool_id FROM tracing))
),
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
baselines AS (
    SELECT firm, min(emission) AS baseline_emission, min(cost) AS baseline_cost
    FROM (FROM unlimited QUALIFY cost <= min(cost) OVER (PARTITION BY firm) * (1 + 1e-12)) GROUP BY firm
),
choices AS (
    SELECT firm, baseline_emission, baseline_cost, arg_max(emission, step) AS emission, arg_max(cost, step) AS cost
    FROM steps JOIN baselines USING (firm), terms WHERE price <= market_price * (1 + 1e-12) GROUP BY ALL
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
