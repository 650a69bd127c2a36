{# The policy of the reference cell. One bites if it goes at least a third of the way from the highest emission
   among the swept policies to the lowest. Those that do so under the loosest limit come first, and then those
   whose cap is not slack. #}
{% macro bites(window) %}
max(emission) OVER ({{ window }}) - emission > greatest((max(emission) OVER ({{ window }}) - min(emission) OVER ({{ window }})) / 3, 1e-9 * emission)
{%- endmacro %}
SELECT {{ names_of(levels) }} FROM (
    SELECT *, {{ bites("") }} AS bites, {{ bites("PARTITION BY max_emission") }} AS bites_at_its_limit,
        cap < coalesce(baseline_emission, max(emission) OVER ()) AND emission >= 0.95 * cap AS cap_matters,
        0{% for column, count in levels.items() %} + abs(dense_rank() OVER (ORDER BY {{ column }}) - {{ (count + 1) // 2 }}) / {{ count }}{% endfor %} AS off_centre
    FROM (
        SELECT {{ names_of(POLICY) }}, emission, baseline_emission
        FROM results WHERE {{ condition }} AND emission IS NOT NULL
    )
)
WHERE bites OR bites_at_its_limit
ORDER BY bites_at_its_limit DESC, CASE WHEN bites_at_its_limit THEN max_emission END DESC NULLS FIRST, cap_matters DESC,
    off_centre, {{ names_of(levels) }}
LIMIT 1
