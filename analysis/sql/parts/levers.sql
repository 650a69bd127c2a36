{# The `draws`: each setting of the levers in each state of the world. Sampled levers are grouped into ranges. #}
{% macro draws(axes, role, condition, damage) %}
{% set bands = 8 if role.sampled_levers | length == 1 else 3 %}
WITH banded AS (
    SELECT *, {{ hashed(role.states) }} AS state, {{ damage | value }}::DOUBLE * abated - resource_cost AS net_benefit,
    {% for column in role.sampled_levers %}
        ntile({{ bands }}) OVER (ORDER BY {{ column | name }}) AS band_{{ column }},
    {% endfor %}
    FROM appraisal WHERE {{ condition }} AND {{ axes.pinned }}
),
named AS (
    SELECT state, emission, baseline_emission, abated, resource_cost, net_benefit, paid_cost,
    {% for column in role.levers %}
        {% if column in role.sampled_levers %}
        median({{ column | name }}) OVER (PARTITION BY band_{{ column }}) AS {{ column | name }},
        {% else %}
        {{ column | column }} AS {{ column | name }},
        {% endif %}
    {% endfor %}
        {{ hashed(role.sampled_levers) }} AS sample
    FROM banded
),
-- The firms of one state are added up.
draws AS (
    SELECT * EXCLUDE (emission, baseline_emission, abated, resource_cost, net_benefit, paid_cost),
        {% for name in ("abated", "resource_cost", "net_benefit", "paid_cost") %}
        CASE WHEN count({{ name }}) = count(*) THEN sum({{ name }}) END AS {{ name }},
        {% endfor %}
        CASE WHEN count(emission) = count(*) THEN 1 - sum(emission) / nullif(sum(baseline_emission), 0) END AS cut
    FROM named GROUP BY ALL
)
{%- endmacro %}
