{# The sum over the firms, which is unknown if it is for any of them, or if an unfinished run lacks one. #}
{% macro total(column) %}
CASE WHEN count({{ column }}) = max(count(*)) OVER () THEN sum({{ column }}) END
{%- endmacro %}

{# What a policy does to a group of firms: columns for a query that groups the rows of `appraisal`. #}
{% macro outcomes() %}
{{ total("emission") }} AS emission, {{ total("total_emission") }} AS total_emission,
        1 - {{ total("emission") }} / nullif({{ total("baseline_emission") }}, 0) AS cut,
    {% for name in ("abated", "resource_cost", "revenue", "consumer_loss", "deadweight_loss", "baseline_total_emission") %}
        {{ total(name) }} AS {{ name }},
    {% endfor %}
        {{ total("paid_cost - no_policy_cost") }} AS bill_rise,
        {{ total("paid_cost") }} / nullif({{ total("no_policy_cost") }}, 0) - 1 AS price_rise,
        CASE WHEN count(*) < max(count(*)) OVER () THEN 'no result for some firm'
            WHEN count(paid_cost) < count(*) THEN 'no plan' WHEN count(abated) < count(*) THEN 'no baseline'
            WHEN count(resource_cost) < count(*) THEN 'no known cost' END AS unranked,
        {{ total("baseline_emission") }} AS baseline_emission
{%- endmacro %}

{# The `draws`: each setting of the levers in each state of the world. Sampled levers are grouped into ranges. #}
{% macro draws(axes, role, condition, damage) %}
{% set bands = 8 if role.sampled_levers | length == 1 else 3 %}
WITH banded AS (
    SELECT *, {{ hashed(role.states) }} AS state,
    {% for column in role.sampled_levers %}
        ntile({{ bands }}) OVER (ORDER BY {{ column | name }}) AS band_{{ column }},
    {% endfor %}
    FROM appraisal WHERE {{ condition }} AND {{ axes.pinned }}
),
named AS (
    SELECT *{% for column in role.sampled_levers %}{{ " REPLACE (" if loop.first else ", " -}}
        median({{ column | name }}) OVER (PARTITION BY band_{{ column }}) AS {{ column | name }}{{ ")" if loop.last }}{% endfor %},
        {{ hashed(role.sampled_levers) }} AS sample
    FROM banded
),
-- The firms of one state are added up.
draws AS (
    SELECT *, {{ damage | value }}::DOUBLE * abated - resource_cost AS net_benefit
    FROM (SELECT {{ selected(role.levers) }}state, sample, {{ outcomes() }} FROM named GROUP BY ALL)
)
{%- endmacro %}
