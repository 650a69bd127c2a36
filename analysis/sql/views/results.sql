-- `solves` (each cell's own answer), `results` (the best of its pool), and the tables that the named queries read.

-- A question is answered by its own searches or else by its trace. It is here once it is, or once either has failed.
CREATE TABLE pooling.answers AS
WITH known AS (
    SELECT question, pool_id, direct_search, along_search, own.failure, own.reason, own.bound, own.seconds, error,
        settled.bound AS traced_bound, settled.reason AS traced_reason, is_certain,
        settled.question IS NOT NULL AND coalesce(own.failure, 'error') = 'error' AS by_trace,
        own.question IS NOT NULL AND NOT by_trace AS own_search
    FROM pooling.questions
    LEFT JOIN pooling.searched AS own USING (question)
    LEFT JOIN pooling.settled AS settled USING (question)
    LEFT JOIN pooling.failed_traces USING (pool_id)
),
answers AS (
    SELECT question, pool_id, direct_search, along_search, own_search, if(own_search, seconds, 0) AS seconds,
        CASE WHEN own_search THEN failure WHEN NOT by_trace THEN 'error' WHEN is_certain THEN 'infeasible' ELSE 'not_found' END AS failure,
        CASE WHEN own_search THEN reason WHEN by_trace THEN traced_reason ELSE 'its trace failed: ' || error END AS reason,
        if(own_search, bound, traced_bound) AS bound
    FROM known WHERE own_search OR by_trace OR error IS NOT NULL
)
SELECT answers.*,
    CASE WHEN failure <> 'error' THEN best.search_id END AS results_plan,
    CASE WHEN failure <> 'error' THEN if(own_search, own.search_id, traced.search_id) END AS solves_plan
FROM answers
LEFT JOIN pooling.best AS best USING (question)
LEFT JOIN pooling.own_best AS own USING (question)
LEFT JOIN pooling.traced_best AS traced USING (question);

{% include "views/baselines.sql" %}

{% for view in ("solves", "results") %}
CREATE VIEW {{ view }} AS
WITH priced AS (
    SELECT cells.*, plan.* EXCLUDE (reason, seconds, charges), asked.failure, asked.reason, asked.seconds, own_search,
        baselines.* EXCLUDE (pool_id, goal_stance),
        same_demand.baseline_cost AS no_policy_cost,
        CASE WHEN emission IS NOT NULL THEN coalesce(lent_charges, plan.charges) END AS charged,
        coalesce(credit_given, cells.penalty) AS rate_below,
        at_stance(cost_low, cost_mode, cost_high, cells.goal_stance) AS cost,
        CASE WHEN emission IS NOT NULL THEN carbon_bill(emission, cells.cap, cells.penalty, rate_below) END AS carbon_cost,
        CASE WHEN isfinite(bound) AND failure <> 'error' THEN bound + goal_credit * goal_cap - rate_below * cells.cap END AS floor,
        cost + carbon_cost + charged - floor <= 1e-7 * greatest(cost, 1) AS proven
    FROM pooling.cells
    JOIN pooling.answers AS asked USING (pool_id, direct_search, along_search)
    LEFT JOIN pooling.baselines AS baselines
        ON baselines.pool_id = coalesce(baseline_pool_id, cells.pool_id) AND baselines.goal_stance = cells.goal_stance
    LEFT JOIN pooling.baselines AS same_demand
        ON same_demand.pool_id = coalesce(uncharged_pool_id, cells.pool_id) AND same_demand.goal_stance = cells.goal_stance
    LEFT JOIN pooling.searches AS plan ON plan.search_id = {{ view }}_plan
    LEFT JOIN pooling.lent_charges AS lent ON lent.pool_id = cells.pool_id AND lent.search_id = {{ view }}_plan
)
SELECT
    hex_id(cell) AS cell_id, instance, instance_seed, availability_low, availability_high,
    cap, penalty, rate_below AS credit, max_emission, measure, alpha, own_elasticity, cross_elasticity,
    fleet, shipping, shipped, solver, seed,
    {% for _, column, _ in key_columns %}
    {{ column | name }},
    {% endfor %}
    CASE WHEN cost IS NULL THEN failure WHEN proven THEN 'optimal' ELSE 'feasible' END AS status,
    purchase_cost, travel_cost, transport_cost, cost_low, cost_mode, cost_high, cost, emission, carbon_cost,
    cost + carbon_cost + charged AS paid_cost,
    CASE WHEN proven THEN cost + carbon_cost + charged ELSE floor END AS lower_bound,
    markets_visited,
    {{ "seconds," if view == "solves" }}
    CASE WHEN cost IS NULL THEN reason END AS reason,
    demand, credit_given, revision, hex_id(case_id) AS case_id, hex_id(pool_id) AS pool_id, hex_id(search_id) AS plan_id,
    coalesce(total_emission, emission) AS total_emission, baseline_total_emission, baseline_freight_cost,
    coalesce(baseline_demand, demand) AS baseline_demand,
    coalesce(baseline_pool_id <> coalesce(uncharged_pool_id, priced.pool_id), false) AS demand_moved,
    baseline_cost, baseline_emission, {{ "own_search," if view == "solves" }}
    coalesce(toll, 0) AS toll, coalesce(subsidy, 0) AS subsidy, coalesce(ban, 'none') AS ban, charged AS charges, no_policy_cost,
    -- Earlier formats lack these two. They are known all the same where no price is passed through.
    {% for loss in ("consumer_loss", "deadweight_loss") %}
    coalesce({{ loss }}, CASE WHEN penalty = 0 OR NOT passes_prices THEN 0 END) AS {{ loss }},
    {% endfor %}
    hex_id(baseline_search) AS baseline_plan_id, baseline_noise, baseline_emission_low, baseline_emission_high
FROM priced
JOIN pooling.setups USING (setup_id);
{% endfor %}

CREATE VIEW pool_plans AS
SELECT hex_id(pool_id) AS pool_id, hex_id(search_id) AS plan_id, hex_id(case_id) AS case_id, cost_low, cost_mode, cost_high,
    emission, travel_cost + transport_cost AS logistics, shipped, markets_visited,
    coalesce(total_emission, emission) AS total_emission, coalesce(lent_charges, charges) AS charges
FROM (
    SELECT pool_id, search_id FROM pooling.pooled WHERE traced
    UNION SELECT pool_id, unnest([results_plan, solves_plan]) FROM pooling.answers
)
JOIN (SELECT DISTINCT pool_id, setup_id FROM pooling.cells) USING (pool_id)
JOIN pooling.setups USING (setup_id) JOIN pooling.searches USING (search_id) LEFT JOIN pooling.lent_charges USING (pool_id, search_id);

-- `shortfall` shows the search's noise: how far some of a trace's searches at a flat price ended above the best plan
-- that is known now, on average.
CREATE VIEW tracing AS
WITH probes AS (
    SELECT problem_id, search_id, shipped, probe.stance, probe.price, travel_cost + transport_cost + probe.price * emission AS scale,
        at_stance(cost_low, cost_mode, cost_high, probe.stance) + coalesce(charges, 0) + probe.price * emission AS paid
    FROM stored_searches WHERE passed_by IS NULL AND isinf(probe."limit") AND emission IS NOT NULL
    QUALIFY row_number() OVER (PARTITION BY problem_id ORDER BY search_id) <= 16
),
gaps AS (
    SELECT problem_id, (paid - min(at_stance(cost_low, cost_mode, cost_high, stance) + charges + price * emission)) / nullif(scale, 0) AS gap
    FROM probes JOIN pooling.searches AS plans USING (problem_id, shipped) GROUP BY problem_id, probes.search_id, paid, scale
)
SELECT hex_id(pool_id) AS pool_id, stance_low, stance_high, tolerance, budget, searches, widest, slack, doubts, shortfall
FROM pooling.traces LEFT JOIN (SELECT problem_id, round(avg(gap), 9) AS shortfall FROM gaps GROUP BY ALL) USING (problem_id);

-- The stops are large, so they are only ever streamed. Just those that are stored twice are grouped.
CREATE TABLE pooling.stored_twice AS SELECT search_id FROM stored_searches GROUP BY ALL HAVING count(*) > 1;

CREATE TABLE pooling.plans_used AS
SELECT search_id, finished_at FROM pooling.searches
SEMI JOIN (SELECT search_id FROM pooling.pooled UNION SELECT search_id FROM pooling.found) USING (search_id);

CREATE VIEW plans AS
WITH used AS NOT MATERIALIZED (
    SELECT search_id, stops FROM stored_searches SEMI JOIN pooling.plans_used USING (search_id, finished_at)
)
SELECT hex_id(search_id) AS plan_id, stops FROM used ANTI JOIN pooling.stored_twice USING (search_id)
UNION ALL
SELECT DISTINCT ON (search_id) hex_id(search_id), stops FROM used SEMI JOIN pooling.stored_twice USING (search_id);
