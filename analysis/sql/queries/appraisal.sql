-- Each swept policy against no policy, with the other axes held: total emission `abated`, `resource_cost`, `revenue` (a
-- transfer), and the `net_benefit` at a `damage` for each unit emitted. Cuts are of covered emission. `is_best` marks the
-- greatest net benefit, and `is_cheapest` the least resource cost that meets the cut `target`; of equals, the mildest.
-- `levers` names the axes that are policy. The axes named in `firms` are added up.
-- Parameters: damage= target= levers= firms=none
{% set role = roles(levers, firms) %}
{% set names = names_of(role.levers) %}
WITH policies AS (
    SELECT {{ selected(role.levers) }}sum(emission) AS emission,
        sum(total_emission) AS total_emission, 1 - sum(emission) / nullif(sum(baseline_emission), 0) AS cut, sum(abated) AS abated,
        CASE WHEN NOT bool_or(demand_moved) THEN sum(resource_cost) END AS resource_cost, sum(revenue) AS revenue,
        sum(demand_change)::BIGINT AS demand_change, sum(baseline_freight_cost) AS freight_cost,
        sum(baseline_total_emission) AS baseline_total_emission
    FROM appraisal WHERE {{ held(role.levers, role.firms) }} AND {{ axes.pinned }} GROUP BY ALL HAVING count(abated) = count(*)
),
valued AS (
    SELECT * EXCLUDE (freight_cost), CASE WHEN abated > 1e-9 * baseline_total_emission THEN resource_cost / abated END AS cost_per_abated,
        resource_cost / nullif(freight_cost, 0) AS freight_share, {{ price(damage, "damage") | value }}::DOUBLE * abated - resource_cost AS net_benefit,
        cut >= {{ (share(target, "target") if target else none) | value }}::DOUBLE - 1e-12 AS meets_target
    FROM policies
)
SELECT *, net_benefit IS NOT NULL AND row_number() OVER (ORDER BY round(net_benefit, 7) DESC, abs(revenue), {{ names }}) = 1 AS is_best,
    coalesce(meets_target, false) AND resource_cost IS NOT NULL
        AND row_number() OVER (ORDER BY meets_target DESC, round(resource_cost, 7), abs(revenue), {{ names }}) = 1 AS is_cheapest
FROM valued ORDER BY {{ names }}
