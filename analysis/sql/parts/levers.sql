{# The `draws`: each setting of the levers in each state of the world. Sampled levers are grouped into ranges. #}
{% macro draws(axes, levers, condition, states, damage) %}
{% set sampled = levers | select("in", axes.swept.values() | selectattr("sampled") | selectattr("numeric") | map(attribute="column") | list) | list %}
WITH banded AS (
    SELECT *, hash(0{% for column in states %}, {{ column | column }}{% endfor %}) AS state,
        {{ damage | value }}::DOUBLE * abated - resource_cost AS net_benefit
        {% for column in sampled %}, ntile({{ 8 if sampled | length == 1 else 3 }}) OVER (ORDER BY {{ column | name }}) AS band_{{ loop.index }}{% endfor %}

    FROM appraisal WHERE {{ condition }} AND {{ axes.pinned }}
),
named AS (
    SELECT state, emission, baseline_emission, abated, resource_cost, net_benefit, paid_cost
    {% for column in levers %}
        , {% if column in sampled %}median({{ column | name }}) OVER (PARTITION BY band_{{ sampled.index(column) + 1 }}){% else %}{{ column | column }}{% endif %} AS {{ column | name }}
    {% endfor %}
        , hash(0{% for column in sampled %}, {{ column | name }}{% endfor %}) AS sample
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
