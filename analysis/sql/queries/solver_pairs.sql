-- For each pair of solvers: Scheffé's F for their mean wins, and Wilcoxon's signed-rank statistic for their
-- gaps, paired by problem, or by problem and seed where there are under 6 problems. `ranks_ahead` sums the
-- ranks of the pairs in which the first is cheaper; a run without a plan counts as the largest gap.
-- Parameters: solvers=
-- Designs: together
{% from "parts/solvers.sql" import anova, differences, runs with context %}
{{ runs(axes, solvers) }},
{{ anova() }},
{{ differences() }},
ranked AS (
    SELECT first, second, count(*) AS pairs, count_if(lead > 0)::BIGINT AS ahead,
        coalesce(sum(rank) FILTER (lead > 0), 0) AS ranks_ahead, sum(ties ** 2 - 1) AS tie_term
    FROM (
        SELECT *, count(*) OVER (PARTITION BY first, second, abs(lead)) AS ties,
            rank() OVER (PARTITION BY first, second ORDER BY abs(lead)) + (ties - 1) / 2 AS rank
        FROM differences
    ) GROUP BY ALL
)
SELECT one.solver AS first, other.solver AS second, one.mean AS first_wins, other.mean AS second_wins,
    (one.mean - other.mean) ** 2 / between_df
        / nullif(within_squares / nullif(within_df, 0) * (1 / one.size + 1 / other.size), 0) AS scheffe_f,
    coalesce(pairs, 0) AS pairs, coalesce(ahead, 0) AS ahead, ranks_ahead, tie_term
FROM groups AS one JOIN groups AS other ON one.solver < other.solver CROSS JOIN anova
LEFT JOIN ranked ON (first, second) = (one.solver, other.solver) ORDER BY 1, 2
