-- The swept instruments at equal abatement of total emission: an amount `abated`, or a `cut` as a share of it. By default
-- it is the most that all instruments reach, of those that avoid anything. A row has the instrument's cheapest swept
-- level that `reaches` the `goal`, or else the one that avoids most, with what that level really does. Plans change in
-- lumps, so a level may overshoot. The `equal_` columns are for exactly the goal, on the straight line from the efficient
-- level before it, or from no policy. The rows are ranked by `equal_cost`. `unranked_levels` have no plan or no known cost.
-- Parameters: abated= cut= firms=none
{{ refuse("give abated or cut, and not both.") if abated and cut }}
{% set amount, part = number(abated, "abated") if abated else none, share(cut, "cut") if cut else none %}
{{ refuse("give an abatement above 0.") if 0 in (amount, part) }}
WITH swept AS (
{% include "queries/instrument_levels.sql" %}

),
goal AS (
    SELECT coalesce(
        {{ amount | value }}::DOUBLE, {{ part | value }}::DOUBLE * max(baseline),
        min(most) FILTER (most > 1e-9 * baseline)
    ) AS goal
    FROM (SELECT max(abated) AS most, max(baseline_total_emission) AS baseline FROM swept GROUP BY instrument)
),
-- `rest` is the share of the step from the level before that lies beyond the goal.
steps AS (
    SELECT *, abated >= goal * (1 - 1e-9) AS reaches,
        CASE WHEN reaches AND is_efficient THEN greatest(abated - goal, 0) / (abated - lag(abated, 1, 0) OVER curve) END AS rest,
    {% for name, column in {"cost": "resource_cost", "revenue": "revenue", "bill_rise": "bill_rise"}.items() %}
        {{ column }} - rest * ({{ column }} - lag({{ column }}, 1, 0) OVER curve) AS equal_{{ name }},
    {% endfor %}
        count(*) OVER (PARTITION BY instrument) AS levels, count(unranked) OVER (PARTITION BY instrument) AS unranked_levels
    FROM swept, goal WINDOW curve AS (PARTITION BY instrument, is_efficient ORDER BY abated)
)
SELECT instrument, goal, coalesce(reaches, false) AS reaches, equal_cost, equal_cost / goal AS equal_cost_per_abated,
    equal_revenue, equal_bill_rise,
    * EXCLUDE (instrument, goal, reaches, equal_cost, equal_revenue, equal_bill_rise, rest, mildness, is_efficient),
    CASE WHEN abated > 1e-9 * baseline_total_emission THEN resource_cost / abated END AS cost_per_abated
FROM (
    FROM steps QUALIFY row_number() OVER (
        PARTITION BY instrument ORDER BY CASE WHEN rest IS NOT NULL THEN abated END, round(abated, 7) DESC, round(resource_cost, 7), mildness
    ) = 1
)
ORDER BY round(equal_cost, 7), instrument LIKE '% + %', abated DESC, length(instrument), instrument
