-- Policies ranked by their net benefit at a `damage` across the states of the world: its mean, its mean over the worst
-- tenth of the states, and the most by which a policy falls short of the best for a state. A policy that lacks a net
-- benefit in some state comes last: `unknown` counts those states, and `unranked` says why. The figures on who pays
-- are means over the states. Levers and states are as in `uncertainty`.
-- Parameters: damage= levers= firms=none
{{ refuse("give the damage of a unit emitted, such as damage=200/t.") if not damage }}
{% from "parts/levers.sql" import draws %}
{% set role = roles(levers, firms) %}
{% set names = names_of(role.levers) %}
{% set means = ("resource_cost", "consumer_loss", "deadweight_loss", "price_rise") %}
{{ draws(axes, role, held(role.levers, role.states, role.firms), price(damage, "damage")) }},
-- Where some states have every policy, only those are compared.
counted AS (SELECT *, count(*) OVER (PARTITION BY state) = count(DISTINCT ({{ names }},)) OVER () AS has_all FROM draws),
compared AS (FROM counted QUALIFY has_all OR NOT bool_or(has_all) OVER ()),
ranked AS (
    SELECT *, row_number() OVER (policy ORDER BY net_benefit) <= ceil(count(net_benefit) OVER policy / 10) AS is_worst,
        CASE WHEN count(*) OVER (PARTITION BY state) > 1 THEN max(net_benefit) OVER (PARTITION BY state) - net_benefit END AS regret
    FROM compared WINDOW policy AS (PARTITION BY {{ names }})
),
policies AS (
    SELECT {{ names }}, count(*) AS states, count(*) - count(net_benefit) AS unknown, avg(net_benefit) AS expected,
        avg(net_benefit) FILTER (is_worst) AS worst_decile, max(regret) AS max_regret,
    {% for name in means %}
        avg({{ name }}) AS {{ name }},
    {% endfor %}
        max(unranked) AS unranked
    FROM ranked GROUP BY ALL
)
SELECT {{ names }}, states, unknown, expected, worst_decile, max_regret,
    rank() OVER (ORDER BY unknown, round(expected, 7) DESC) AS rank_expected,
    rank() OVER (ORDER BY unknown, round(worst_decile, 7) DESC) AS rank_worst_decile,
    CASE WHEN max_regret IS NOT NULL THEN rank() OVER (ORDER BY unknown, round(max_regret, 7)) END AS rank_regret,
    {{ names_of(means) }}, unranked
FROM policies ORDER BY rank_expected, {{ names }}
