-- A path of total caps, one for each year with commas between: each year's price, emission and bank at its end,
-- with `banking` and without. Costs are discounted to the first year at the rate of `interest`.
-- With `years`, year n has the plans of that axis's nth value, and its row names it. Where the price moves the demand,
-- `swept_only` is true: every price is a swept one, and `price_below` is the swept one before it, with its `emission_below`.
-- Parameters: total_cap= interest=0 floor=0 ceiling= allocation=grandfathered free_share= floor_kind=buyback firms= years=
-- Designs: together
{% from "parts/market.sql" import market %}
{% set permits = permit_market() %}
{% set asked = permits.terms %}
{{ market(permits) }},
-- The prices come from a search on `market_demand`, in analysis/policy/clearing.py.
years(banking, year, cap, price, emission, bank, extra_permits, withheld) AS (VALUES
{% for year in permits.path %}
    ({{ values_of(year) }}),
{% endfor %}
)
SELECT years.* EXCLUDE (state), abatement_cost,
    abatement_cost / (1 + {{ asked.interest | value }}) ** (year - 1) AS discounted_cost, total_emission,
    years.price * (cap * {{ (1 - asked.free_share) | value }} - withheld + extra_permits) AS revenue,
    {{ "true" if permits.swept_only else "false" }} AS swept_only, price_below, emission_below, settings.* EXCLUDE (state)
FROM (SELECT *, {{ "year" if permits.years else 1 }} AS state FROM years) AS years JOIN settings USING (state)
ASOF LEFT JOIN demand ON years.state = demand.state AND years.price * (1 + 1e-12) >= demand.price ORDER BY NOT banking, year
