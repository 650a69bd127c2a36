-- A path of total caps, one for each year with commas between: each year's price, emission and bank at its end,
-- with `banking` and without. Costs are discounted to the first year at the rate of `interest`.
-- Parameters: total_cap= interest=0 floor=0 ceiling= allocation=grandfathered free_share= floor_kind=buyback firms=
-- Designs: together
{% from "parts/market.sql" import firms as market %}
{% set asked = terms() %}
{{ market(one_market(axes.pinned), asked.firms) }},
-- The prices come from a search on `market_demand`, in analysis/policy/clearing.py.
years(banking, year, cap, price, emission, bank, extra_permits, withheld) AS (VALUES
{% for year in years() %}
    ({{ values_of(year) }}),
{% endfor %}
)
SELECT years.*, cost - least_cost AS abatement_cost,
    abatement_cost / (1 + {{ asked.interest | value }}) ** (year - 1) AS discounted_cost, total_emission,
    years.price * (cap * {{ (1 - asked.free_share) | value }} - withheld + extra_permits) AS revenue
FROM (SELECT min(cost) AS least_cost FROM demand) CROSS JOIN years ASOF LEFT JOIN demand ON years.price * (1 + 1e-12) >= demand.price ORDER BY NOT banking, year
