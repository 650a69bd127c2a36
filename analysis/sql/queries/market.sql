-- The permit market in one row. `revenue` is what the firms together pay the regulator, who buys unused
-- permits back. `saving` is against the mildest equal percentage cut that emits no more in total, with the
-- little that it emits less valued at the permit price; none if a firm has no known plan for such a cut.
-- `searched` is true if every firm's frontier is traced. Permits are for covered `emission`; `abated`, `cost_per_abated`
-- and `net_benefit` count total emission.
-- Cuts and costs count from the plans at a price of 0, under the policy in `measured_from`. Where the price moves the
-- demand, `swept_only` is true: the price is the lowest swept one that fits, `price_below` is the swept one before it,
-- with its `emission_below`, costs are resource costs, and the equal cut and `saving` are not known.
-- Nor are they where the firms are the depots of a case, as with firms=depot: `planned_together` is then true.
-- Parameters: total_cap= floor=0 ceiling= allocation=grandfathered free_share= floor_kind=buyback firms= damage=
-- Designs: together
{% from "parts/market.sql" import accounts, known_sum %}
{% set permits = permit_market() %}
{{ accounts(permits) }},
totals AS (
    SELECT count(*) AS firms, sum(baseline_emission) AS baseline_emission, sum(emission) AS emission,
        sum(cost) AS cost, {{ known_sum("abatement_cost") }} AS abatement_cost, (SELECT sum(bought) FROM accounts) AS bought,
        sum(total_emission) AS total_emission, sum(baseline_total_emission - total_emission) AS abated,
        sum(baseline_freight_cost) AS freight_cost
    FROM choices
),
{% if permits.swept_only or permits.by_depot %}
equal_cut AS (SELECT NULL::DOUBLE AS share, NULL::DOUBLE AS emission, NULL::DOUBLE AS cost),
{% else %}
-- If each firm may emit `share` of its baseline, it takes the cheapest frontier plan under that.
equal_cuts AS (
    SELECT share, sum(sum(more_emission)) OVER rising AS emission, sum(sum(more_cost)) OVER rising AS cost,
        sum(count_if(is_cleanest)) OVER rising AS firms
    FROM (
        SELECT coalesce(frontier.emission / nullif(baseline_emission, 0), 0) AS share, row_number() OVER own = 1 AS is_cleanest,
            frontier.emission - lag(frontier.emission, 1, 0) OVER own AS more_emission,
            frontier.cost - lag(frontier.cost, 1, 0) OVER own AS more_cost
        FROM frontier JOIN choices USING (firm) WINDOW own AS (PARTITION BY firm ORDER BY frontier.emission)
    ) GROUP BY share WINDOW rising AS (ORDER BY share)
),
equal_cut AS (
    SELECT equal_cuts.* FROM equal_cuts JOIN totals USING (firms)
    WHERE equal_cuts.emission <= totals.emission * (1 + 1e-12) ORDER BY share DESC LIMIT 1
),
{% endif %}
step AS (SELECT swept_only, price_below, emission_below FROM demand, terms WHERE price <= market_price * (1 + 1e-12) ORDER BY price DESC LIMIT 1)
SELECT market_price AS price, totals.emission, total_cap, baseline_emission, clearing_price,
    greatest(total_cap - totals.emission, 0) AS unused_permits, greatest(totals.emission - total_cap, 0) AS extra_permits,
    market_price * bought + 0 AS revenue, abatement_cost, 1 - share AS equal_cut, equal_cut.emission AS equal_cut_emission,
    round(equal_cut.cost - totals.cost - market_price * (totals.emission - equal_cut.emission), 6) + 0 AS saving,
    (SELECT count(*) FROM settled) = totals.firms AS searched,
    totals.total_emission, abated, abatement_cost AS resource_cost,
    CASE WHEN abated > 1e-9 * (totals.total_emission + abated) THEN abatement_cost / abated END AS cost_per_abated,
    abatement_cost / nullif(freight_cost, 0) AS freight_share, {{ price(damage, "damage") | value }} * abated - abatement_cost AS net_benefit,
    measured_from, step.*, {{ "true" if permits.by_depot else "false" }} AS planned_together
FROM totals CROSS JOIN terms CROSS JOIN settings CROSS JOIN step LEFT JOIN equal_cut ON true
