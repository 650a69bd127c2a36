-- Each swept level of each `instrument` against no policy, with the other axes held. A carbon price or a limit is another
-- instrument under each coverage, and so is each mix. A level `is_efficient` if it avoids some total emission, and no
-- other level of its instrument avoids as much for less. `mildness` orders the levels. The `firms` are added up.
-- Parameters: firms=none
{% from "parts/levers.sql" import outcomes %}
{% set role = roles("", firms) %}
{% set levers = POLICY | list + (["coverage"] if "coverage" in axes.swept else []) %}
{% set covered = " || ' on ' || replace(coverage, ',', ' and ')" if "coverage" in levers else "" %}
{% for column in levers if column in axes.swept and axes.swept[column].is_scattered %}
{{ refuse("the levels are sampled together with other axes, so no two share a state of the world. Use robustness.") }}
{% endfor %}
WITH policies AS (
    SELECT concat_ws(' + ',
            CASE WHEN penalty > 0 OR credit > 0 THEN 'carbon price'{{ covered }} END,
            CASE WHEN max_emission IS NOT NULL THEN 'limit'{{ covered }} END,
            CASE WHEN toll > 0 THEN 'toll' END, CASE WHEN subsidy > 0 THEN 'subsidy' END, CASE WHEN ban <> 'none' THEN 'ban' END
        ) AS instrument, {{ selected(levers) }}{{ outcomes() }}
    FROM appraisal WHERE {{ held(levers, role.firms) }} AND {{ axes.pinned }} GROUP BY ALL
),
levels AS (
    SELECT * EXCLUDE (emission, cut, baseline_emission), row_number() OVER (
        PARTITION BY instrument ORDER BY penalty, toll, subsidy, max_emission DESC, abs(revenue), {{ names_of(levers) }}
    ) AS mildness
    FROM policies WHERE instrument <> ''
)
SELECT *, coalesce(abated > 1e-9 * baseline_total_emission AND round(resource_cost, 7) < coalesce(min(round(resource_cost, 7)) OVER (
        PARTITION BY instrument ORDER BY round(abated, 7) DESC, round(resource_cost, 7), mildness
        ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
    ), 'inf'), false) AS is_efficient
FROM levels ORDER BY instrument, mildness
