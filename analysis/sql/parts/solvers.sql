{# Each solver's own runs, before pooling, on problems and seeds that all of the solvers have. #}
{% macro runs(axes, solvers) %}
WITH labelled AS (
    SELECT *, concat_ws(', ', solver
        {%- for column in axes.tuning %}, {{ (column.removeprefix("solver_") ~ " ") | value }} || coalesce({{ column | name }}::VARCHAR, 'none'){% endfor %}) AS label,
        concat_ws(', ', instance
        {%- for column in axes.swept_but("instance", "seed", "solver", *axes.tuning) %}
        , {{ (column ~ " ") | value }} || coalesce({{ column | column }}::VARCHAR, 'none')
        {%- endfor %}) AS problem
    FROM solves WHERE {{ axes.pinned }} AND status <> 'error' AND own_search
    {% if solvers %}
    AND solver IN ({% for each in solvers.split(",") %}{{ stored("solvers", each, "solver") | value }}, {% endfor %}NULL)
    {% endif %}

),
runs AS (
    SELECT problem, label AS solver, seed, paid_cost, seconds,
        coalesce(paid_cost <= min(paid_cost) OVER trial + 1e-9 * cost, false) AS won,
        (paid_cost - min(paid_cost) OVER same) / nullif(arg_min(travel_cost + transport_cost, paid_cost) OVER same, 0) AS gap
    FROM labelled WINDOW trial AS (PARTITION BY problem, seed), same AS (PARTITION BY problem)
    QUALIFY count(*) OVER trial = (SELECT count(DISTINCT label) FROM labelled) AND count(paid_cost) OVER trial > 0
),
wins AS (SELECT problem, solver, count_if(won)::BIGINT AS wins FROM runs GROUP BY ALL)
{%- endmacro %}

{# The `differences` between the gaps of each pair of solvers, where there are any. #}
{% macro differences() %}
units AS (
    SELECT problem, CASE WHEN (SELECT count(DISTINCT problem) FROM runs) < 6 THEN seed ELSE 0 END AS trial, solver,
        avg(CASE WHEN paid_cost IS NULL THEN 1e9 ELSE coalesce(gap, 0) END) AS gap
    FROM runs GROUP BY ALL
),
differences AS (
    SELECT one.solver AS first, other.solver AS second, round(other.gap - one.gap, 9) AS lead
    FROM units AS one JOIN units AS other USING (problem, trial) WHERE one.solver < other.solver AND lead <> 0
)
{%- endmacro %}

{# One-way analysis of variance of `wins`, with the solvers as groups. #}
{% macro anova() %}
groups AS (SELECT solver, count(*) AS size, avg(wins) AS mean, count(*) * var_pop(wins) AS squares FROM wins GROUP BY solver),
anova AS (
    SELECT *, (between_squares / between_df) / nullif(within_squares / nullif(within_df, 0), 0) AS f FROM (
        SELECT sum(size * (mean - (SELECT avg(wins) FROM wins)) ** 2) AS between_squares, count(*) - 1 AS between_df,
            sum(squares) AS within_squares, (sum(size) - count(*))::BIGINT AS within_df
        FROM groups
    )
)
{%- endmacro %}
