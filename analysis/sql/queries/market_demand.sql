-- The demand for permits: the firms' covered emission from each flat carbon price at which one changes its plan.
-- Where the price moves the demand, `swept_only` is true, and each row holds at its own swept price alone.
-- With `years`, each value of that axis is a year with its own demand.
-- Parameters: firms= years=
-- Designs: together
{% from "parts/market.sql" import market %}
{% set permits = permit_market() %}
{{ market(permits) }}
SELECT {{ "state AS year, " if permits.years }}price, emission, total_emission, abatement_cost, swept_only, settings.* EXCLUDE (state)
FROM demand JOIN settings USING (state) ORDER BY state, price
