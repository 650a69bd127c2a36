-- Which axes matter, as shares of the variance of paid cost and of emission over all cells. On a complete
-- grid with a plan in every cell these are exact first-order and total Sobol indices. Otherwise they are
-- correlation ratios among the cells with a plan, corrected for bias (epsilon squared), with long axes in
-- quantile bins: valid for any design, but first order only, and correlated axes share their effects.
-- Where the coverage is swept, emission is the total, since what different policies cover cannot be compared.
-- Alternatives count as one axis, named by their columns with commas between.
-- Designs: each
{% set blocks = axes.factors or refuse("this run has no axes.") %}
{% set complete = axes.is_complete_grid %}
{% set emitted = "total_emission" if "coverage" in axes.swept else "emission" %}
WITH cells AS (
    SELECT paid_cost - avg(paid_cost) OVER () AS paid_cost, {{ emitted }} - avg({{ emitted }}) OVER () AS emission
    {% for columns in blocks %}
        {% set axis = axes.swept[columns[0]] %}
        {% if columns[1:] %}
        , {{ hashed(columns) }}
        {% elif not complete and axis.numeric and (axis.sampled or axis.levels > 20) %}
        , floor(percent_rank() OVER (ORDER BY {{ ordering(axis.column) }}) * least(20, ceil(sqrt(count(*) OVER ()))) * 0.999999)
        {% else %}
        , {{ expression(axis.column) }}
        {% endif %}
        AS axis{{ loop.index }}
    {% endfor %}
    FROM results WHERE {{ axes.pinned }} AND paid_cost IS NOT NULL
),
shares AS (
{% for outcome in ("paid_cost", "emission") %}
{% set outer = loop %}
{% for columns in blocks %}
    {% set own = "axis" ~ loop.index %}
    SELECT {{ outcome | value }} AS outcome, {{ columns | join(",") | value }} AS axis, n, whole,
        (SELECT (sum(within), count(*)) FROM (SELECT count(*) * var_pop({{ outcome }}) AS within FROM cells GROUP BY {{ own }})) AS given,
        {% if complete %}
        (SELECT sum(within) FROM (
            SELECT count(*) * var_pop({{ outcome }}) AS within FROM cells
            GROUP BY (){% for _ in blocks %}{% if "axis" ~ loop.index != own %}, axis{{ loop.index }}{% endif %}{% endfor %}

        )) AS left_by_others
        {% else %}
        NULL AS left_by_others
        {% endif %}
    FROM (SELECT count(*) AS n, CASE WHEN var_pop({{ outcome }}) > 1e-14 THEN count(*) * var_pop({{ outcome }}) END AS whole FROM cells)
    {{ "UNION ALL" if not (loop.last and outer.last) }}
{% endfor %}
{% endfor %}
)
SELECT outcome, axis,
    {% if complete %}
    round(1 - given[1] / whole, 12) + 0 AS first_order, round(left_by_others / whole, 12) AS total, 'sobol' AS method,
    {% else %}
    CASE WHEN n > given[2] AND whole IS NOT NULL THEN round(greatest(0, 1 - given[1] / (n - given[2]) / (whole / (n - 1))), 12) END AS first_order,
    NULL::DOUBLE AS total, 'correlation ratio' AS method,
    {% endif %}
    n AS cells
FROM shares ORDER BY outcome, first_order DESC, axis
