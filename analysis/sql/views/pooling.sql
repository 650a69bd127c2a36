-- From the stored records to `solves` (each cell's own answer), `results` (the best of its pool) and `plans`.
CREATE SCHEMA pooling;

-- A cell that a later algorithm planned again counts once, as planned last.
CREATE TABLE pooling.replanned AS
SELECT cell, max(planned_at) AS planned_at FROM stored_cells GROUP BY cell HAVING count(*) > 1;

CREATE VIEW pooling.cells AS
SELECT stored_cells.* FROM stored_cells LEFT JOIN pooling.replanned AS later USING (cell)
WHERE later.planned_at IS NULL OR later.planned_at = stored_cells.planned_at;

-- Setups that read alike but differ in content, as after an edit of an input file, are numbered as revisions.
CREATE TABLE pooling.setups AS
SELECT *, row_number() OVER (
    PARTITION BY instance, instance_seed, availability_low, availability_high, fleet, solver
        {% for _, column, _ in key_columns %}, {{ column | name }}{% endfor %}

    ORDER BY stored_at, setup_id
) AS revision
FROM (
    SELECT DISTINCT ON (setup_id) * EXCLUDE (settings)
        {% for key, column, kind in key_columns %}
        , try_cast(settings[{{ key | value }}] AS {{ kind }}) AS {{ column | name }}
        {% endfor %}
    FROM stored_setups
);

-- A search may be stored twice, after a crash or an error. Its first success counts.
CREATE TABLE pooling.searches AS
SELECT * EXCLUDE (stops) FROM stored_searches
QUALIFY row_number() OVER (PARTITION BY search_id ORDER BY status = 'error', finished_at) = 1;

-- A question stands for the cells of a pool that pose the same problem. It is here once all its searches are.
CREATE TABLE pooling.questions AS
SELECT
    row_number() OVER () AS question,
    asked.*,
    CASE
        WHEN 'error' IN (direct.status, along.status) THEN 'error'
        WHEN coalesce(direct.status, 'infeasible') = 'infeasible'
            AND coalesce(along.status, 'infeasible') = 'infeasible' THEN 'infeasible'
        ELSE 'not_found'
    END AS failure,
    CASE
        WHEN along.status = 'error' OR (along.status = 'not_found' AND direct.status = 'infeasible') THEN along.reason
        ELSE coalesce(direct.reason, along.reason)
    END AS reason,
    least(
        CASE WHEN direct.status <> 'infeasible' THEN coalesce(direct.lower_bound, '-inf') END,
        CASE WHEN along.status <> 'infeasible' THEN coalesce(along.lower_bound, '-inf') END
    ) AS bound,
    coalesce(direct.seconds, 0) + coalesce(along.seconds, 0) AS seconds
FROM (
    SELECT pool_id, direct_search, along_search, min(goal_stance) AS stance, min(goal_cap) AS cap,
        min(goal_penalty) AS penalty, min(goal_credit) AS credit, min(max_emission) AS max_emission
    FROM pooling.cells GROUP BY ALL
) AS asked
LEFT JOIN pooling.searches AS direct ON direct.search_id = direct_search
LEFT JOIN pooling.searches AS along ON along.search_id = along_search
WHERE (direct_search = 0 OR direct.search_id IS NOT NULL) AND (along_search = 0 OR along.search_id IS NOT NULL);

CREATE TABLE pooling.found AS
SELECT question, pool_id, search_id, cost_low, cost_mode, cost_high, emission
FROM (
    SELECT question, pool_id, unnest([direct_search, along_search]) AS search_id
    FROM pooling.questions WHERE failure <> 'error'
)
JOIN pooling.searches USING (search_id) WHERE emission IS NOT NULL;

-- A plan's worth under any policy follows from four numbers, so a pool keeps one plan for each four.
CREATE TABLE pooling.pooled AS
SELECT pool_id, cost_low, cost_mode, cost_high, emission, min(search_id) AS search_id FROM pooling.found GROUP BY ALL;

{% for view, plans, link in [("solves", "found", "question"), ("results", "pooled", "pool_id")] %}
-- The least paid cost wins; of plans that pay the same but for rounding, the lowest emission.
CREATE TABLE pooling.{{ view }}_choice AS
WITH priced AS NOT MATERIALIZED (
    SELECT asked.question, search_id, emission, cost_mode,
        at_stance(cost_low, cost_mode, cost_high, stance) + carbon_bill(emission, cap, penalty, credit) AS paid
    FROM pooling.questions AS asked JOIN pooling.{{ plans }} USING ({{ link }})
    WHERE failure <> 'error' AND within_limit(emission, max_emission)
),
lowest AS (SELECT question, min(paid) AS least_paid FROM priced GROUP BY question)
SELECT question, min((emission, search_id))[2] AS search_id
FROM priced JOIN lowest USING (question) WHERE paid <= least_paid + 1e-12 * cost_mode GROUP BY question;

CREATE VIEW {{ view }} AS
WITH priced AS (
    SELECT cells.*, plan.* EXCLUDE (reason, seconds), asked.failure, asked.reason, asked.seconds,
        coalesce(credit_given, cells.penalty) AS rate_below,
        at_stance(cost_low, cost_mode, cost_high, goal_stance) AS cost,
        CASE WHEN emission IS NOT NULL THEN carbon_bill(emission, cells.cap, cells.penalty, rate_below) END AS carbon_cost,
        CASE WHEN isfinite(bound) AND failure <> 'error' THEN bound + goal_credit * goal_cap - rate_below * cells.cap END AS floor,
        cost + carbon_cost - floor <= 1e-7 * greatest(cost, 1) AS proven
    FROM pooling.cells
    JOIN pooling.questions AS asked USING (pool_id, direct_search, along_search)
    LEFT JOIN pooling.{{ view }}_choice USING (question)
    LEFT JOIN pooling.searches AS plan USING (search_id)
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
    cost + carbon_cost AS paid_cost,
    CASE WHEN proven THEN cost + carbon_cost ELSE floor END AS lower_bound,
    markets_visited,
    {{ "seconds," if view == "solves" }}
    CASE WHEN cost IS NULL THEN reason END AS reason,
    demand, credit_given, revision, hex_id(case_id) AS case_id, hex_id(pool_id) AS pool_id, hex_id(search_id) AS plan_id
FROM priced
JOIN pooling.setups USING (setup_id);
{% endfor %}

CREATE TABLE plans AS
SELECT DISTINCT ON (search_id) hex_id(search_id) AS plan_id, stops
FROM stored_searches SEMI JOIN (
    SELECT search_id, finished_at FROM pooling.searches SEMI JOIN pooling.pooled USING (search_id)
) USING (search_id, finished_at);
