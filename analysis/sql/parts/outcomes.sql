{# What the cells under a `condition` come to, for each setting of the columns `by`. The firms are added up. #}
{% from "parts/levers.sql" import outcomes, total %}
SELECT {{ selected(by) }}{{ outcomes() }}, {{ total("paid_cost") }} AS paid_cost, {{ total("no_policy_cost") }} AS no_policy_cost
FROM appraisal WHERE {{ condition }} GROUP BY ALL
{% if by %}ORDER BY {% for column in by %}any_value({{ ordering(column) }}){{ ", " if not loop.last }}{% endfor %}{% endif %}
