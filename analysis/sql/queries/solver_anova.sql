-- One-way analysis of variance of each solver's wins on each problem (the paper's Table 13).
-- Parameters: solvers=
-- Designs: together
{% from "parts/solvers.sql" import anova, runs with context %}
{{ runs(axes, solvers) }},
{{ anova() }}
FROM anova
