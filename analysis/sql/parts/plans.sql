{# The plans known to some `firms` (firm, pool_id, stance, max_emission), and what follows from them.
   A firm chooses by its `outlay`, which counts tolls and subsidies. Society's `cost` does not. #}
{% macro frontier() %}
unlimited AS (
    SELECT firm, pool_plans.*, at_stance(cost_low, cost_mode, cost_high, stance) AS cost, cost + charges AS outlay,
        firms.max_emission
    FROM pool_plans JOIN firms USING (pool_id)
),
known AS (FROM unlimited WHERE within_limit(emission, max_emission)),
-- Each firm's traces at its stance. One without `doubts` has settled the whole frontier.
traces AS (SELECT firm, slack, doubts FROM firms JOIN tracing USING (pool_id) WHERE stance BETWEEN stance_low AND stance_high),
settled AS (SELECT DISTINCT firm FROM traces WHERE len(doubts) = 0),
-- Plans that are cheaper than every cleaner one.
frontier AS (
    FROM known QUALIFY outlay * (1 + 1e-12) < coalesce(min(outlay) OVER (
        PARTITION BY firm ORDER BY round(emission, 8), outlay, plan_id ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
    ), 'inf')
),
-- From the cheapest plan on, each step is the plan that takes over first as a flat carbon price rises.
steps AS (
    SELECT firm, 0 AS step, 0::DOUBLE AS price, max(emission) AS emission, arg_max(cost, emission) AS cost,
        arg_max(outlay, emission) AS outlay
    FROM frontier GROUP BY firm
    UNION ALL
    SELECT firm, step + 1, greatest(price, next[1]), next[2], next[3], next[4] FROM (
        SELECT firm, step, price,
            min(((cleaner.outlay - steps.outlay) / (steps.emission - cleaner.emission), cleaner.emission, cleaner.cost, cleaner.outlay)) AS next
        FROM steps JOIN frontier AS cleaner USING (firm) WHERE cleaner.emission < steps.emission
        GROUP BY firm, step, price
    )
)
{%- endmacro %}

{# In words, the policy that stays when the carbon price is 0. #}
{% macro measured_from(limit="NULL::DOUBLE") %}
min(coalesce(nullif(concat_ws(' and ',
        if(toll > 0, format('a toll of {:g}', toll), NULL), if(subsidy > 0, format('a subsidy of {:g}', subsidy), NULL),
        'a ban on ' || nullif(ban, 'none'), format('a limit of {:g}', {{ limit }})
    ), '') || ' alone', 'no policy')) AS measured_from
{%- endmacro %}

{# One firm: the pool with most cells under a condition, at its middle attitude to risk. #}
{% macro one_firm(condition) %}
WITH RECURSIVE firms AS (
    SELECT 1 AS firm, pool_id, quantile_disc(stance(measure, alpha), 0.5) AS stance, NULL::DOUBLE AS max_emission,
        {{ measured_from() }}
    FROM results WHERE {{ condition }} GROUP BY pool_id ORDER BY count(paid_cost) DESC, pool_id LIMIT 1
),
{{ frontier() }}
{%- endmacro %}

{# The `steps` of one firm, each with whether the searches rule out a better plan at its price. #}
{% macro checked_steps() %}
by_trace AS (
    SELECT step FROM steps JOIN traces USING (firm)
    WHERE coalesce(list_min([least_paid(d.low, d.high, d.price, d.value, price, 0, 'inf'::DOUBLE) FOR d IN doubts]), 'inf')
        >= outlay + price * emission - slack
),
-- The best paid cost is concave in a flat price, so the line between two searched prices bounds it from below.
searched_prices AS (
    SELECT rate, min(outlay + rate * emission) AS paid FROM steps, (
        SELECT DISTINCT unnest([
            CASE WHEN baseline_cost IS NOT NULL AND measured_from = 'no policy' THEN 0 END,
            CASE WHEN own_search AND (credit = penalty OR cap = 0) AND solves.max_emission IS NULL THEN penalty END
        ]) AS rate
        FROM solves JOIN firms USING (pool_id)
        WHERE plan_id IS NOT NULL AND (stance(measure, alpha) = stance OR cost_low = cost_high)
    ) WHERE rate IS NOT NULL GROUP BY rate
),
by_cells AS (
    SELECT step FROM steps
    ASOF JOIN searched_prices AS below ON price >= below.rate ASOF JOIN searched_prices AS above ON price <= above.rate
    WHERE (SELECT min(rate) FROM searched_prices) = 0
        AND outlay + price * emission - below.paid - coalesce((above.paid - below.paid) * (price - below.rate) / nullif(above.rate - below.rate, 0), 0)
        <= 0.001 * (SELECT arg_min(logistics, outlay) FROM frontier)
),
checked_steps AS (SELECT *, step IN (FROM by_trace UNION FROM by_cells) AS searched FROM steps)
{%- endmacro %}

{# The trips of each vehicle, for each `id` of some `calls` (position, round, stop). A round is one trip, unless it
   drives no distance, as from a market at its depot. #}
{% macro trips(calls, id) %}
SELECT {{ id }}, kind, vehicle, count(*) AS trips FROM (
    SELECT {{ id }}, unnest(['travel', 'goods']) AS kind, unnest([stop.travel_vehicle, stop.goods_vehicle]) AS vehicle FROM (
        FROM {{ calls }} WINDOW tour AS (PARTITION BY {{ id }}, round)
        QUALIFY stop.travel_vehicle IS NOT NULL OR (position = max(position) OVER tour AND sum(stop.distance) OVER tour > 0)
    )
) WHERE vehicle IS NOT NULL GROUP BY ALL
{%- endmacro %}
