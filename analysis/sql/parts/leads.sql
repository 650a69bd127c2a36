{# For each pair of solvers, all the differences of their gaps. #}
{% from "parts/solvers.sql" import differences, runs %}
{{ runs(axes, solvers="") }},
{{ differences() }}
SELECT first, second, list(lead) FROM differences GROUP BY ALL
