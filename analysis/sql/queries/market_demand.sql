-- The demand for permits: the firms' total emission from each flat carbon price at which one changes its plan.
{% from "parts/market.sql" import firms %}
{{ firms(one_demand(axes.pinned)) }}
FROM demand ORDER BY price
