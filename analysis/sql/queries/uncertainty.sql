-- Each policy across the states of the world: the median cut in covered emission and its 10th and 90th percentiles, the
-- same for the total emission abated, the resource cost and who pays, and the share of draws that meet the cut `target`.
-- A draw with no plan meets none, and `unknown` counts the draws with no known cost. The `levers` are the policy axes
-- unless named; the other axes are states, but for the solver and its seed, and for the `firms`, which are added up.
-- Parameters: target= damage= levers= firms=none
{% from "parts/levers.sql" import draws %}
{% macro percentiles() %}
{% for name in varargs %}
    quantile_cont({{ name }}, 0.1) AS {{ name }}_p10, median({{ name }}) AS {{ name }}_median, quantile_cont({{ name }}, 0.9) AS {{ name }}_p90,
{% endfor %}
{% endmacro %}
{% set role = roles(levers, firms) %}
{% set names = names_of(role.levers) %}
{{ draws(axes, role, held(role.levers, role.states, role.firms), price(damage, "damage")) }}
SELECT {{ names }}, count(*) AS draws, count(*) - count(emission) AS without_plan,
{{ percentiles("cut", "abated", "resource_cost", "net_benefit") -}}
    min(abated) AS abated_least, max(abated) AS abated_most,
    {% if target %}avg(coalesce(cut >= {{ share(target, "target") | value }} - 1e-12, false)::INT){% else %}NULL::DOUBLE{% endif %} AS meets_target,
{{ percentiles("consumer_loss", "deadweight_loss", "price_rise") -}}
    count(unranked) AS unknown, median(revenue) AS revenue_median,
    median(baseline_emission) AS baseline_emission_median, median(baseline_total_emission) AS baseline_total_emission_median
FROM draws GROUP BY ALL ORDER BY {{ names }}
