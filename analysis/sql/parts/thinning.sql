{# At most about `most` evenly spaced values of a column, its two ends among them. #}
{% macro spaced(value, order, source, most) %}
SELECT kept FROM (
    SELECT {{ value }} AS kept, row_number() OVER (ORDER BY any_value({{ order }})) - 1 AS rank, count(*) OVER () AS levels
    FROM {{ source }} GROUP BY 1
) WHERE rank % ceil(levels / {{ most }}) = 0 OR rank = levels - 1
{%- endmacro %}
