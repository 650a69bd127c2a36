-- Each swept policy against no policy, with the other axes held: total emission `abated`, `resource_cost`, `revenue` (a
-- transfer), and the `net_benefit` at a `damage` for each unit emitted. Cuts are of covered emission. `is_best` marks the
-- greatest net benefit, and `is_cheapest` the least resource cost that meets the cut `target`; of equals, the mildest.
-- `consumer_loss`, `deadweight_loss`, `bill_rise` and `price_rise` say who pays. `unranked` says why a policy cannot be
-- ranked. `levers` names the axes that are policy. The axes named in `firms` are added up.
-- Parameters: damage= target= levers= firms=none
{% from "parts/levers.sql" import outcomes, total %}
{% set role = roles(levers, firms) %}
{% set names = names_of(role.levers) %}
{% set mildest = "abs(revenue), " ~ ("ban <> 'none', " if "ban" in role.levers else "") ~ names %}
WITH policies AS (
    SELECT {{ selected(role.levers) }}{{ outcomes() }},
        ({{ total("demand_change") }})::BIGINT AS demand_change, {{ total("baseline_freight_cost") }} AS freight_cost
    FROM appraisal WHERE {{ held(role.levers, role.firms) }} AND {{ axes.pinned }} GROUP BY ALL
),
valued AS (
    SELECT *, CASE WHEN abated > 1e-9 * baseline_total_emission THEN resource_cost / abated END AS cost_per_abated,
        resource_cost / nullif(freight_cost, 0) AS freight_share, {{ price(damage, "damage") | value }}::DOUBLE * abated - resource_cost AS net_benefit,
        cut >= {{ (share(target, "target") if target else none) | value }}::DOUBLE - 1e-12 AS meets_target
    FROM policies
)
SELECT {{ names }}, emission, total_emission, cut, abated, resource_cost, revenue, demand_change, baseline_total_emission,
    cost_per_abated, freight_share, net_benefit, meets_target,
    net_benefit IS NOT NULL AND row_number() OVER (ORDER BY round(net_benefit, 7) DESC, {{ mildest }}) = 1 AS is_best,
    coalesce(meets_target, false) AND resource_cost IS NOT NULL
        AND row_number() OVER (ORDER BY meets_target DESC, round(resource_cost, 7), {{ mildest }}) = 1 AS is_cheapest,
    consumer_loss, deadweight_loss, bill_rise, price_rise, unranked, baseline_emission
FROM valued ORDER BY {{ names }}
