-- The demand for permits: the firms' covered emission from each flat carbon price at which one changes its plan.
-- Parameters: firms=
-- Designs: together
{% from "parts/market.sql" import firms as market %}
{{ market(one_market(axes.pinned), axes.named(firms, FIRM)) }}
SELECT price, emission, total_emission, cost - first(cost) OVER (ORDER BY price) AS abatement_cost FROM demand ORDER BY price
