-- The stored records, each counted once, and the questions that the cells and baselines ask.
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
    PARTITION BY instance, instance_seed, availability_low, availability_high, fleet, solver, is_for_rounds
        {% for _, column, _ in key_columns %}, {{ column | name }}{% endfor %}

    ORDER BY stored_at, setup_id
) AS revision
FROM (
    SELECT DISTINCT ON (setup_id) * EXCLUDE (settings), settings['shipping'] IS NOT NULL AS is_for_rounds,
        coalesce(settings['substitution.pass_through']::DOUBLE > 0 AND settings['coverage'] LIKE '%goods', false) AS passes_prices
        {% for key, column, kind in key_columns %}
        , try_cast(coalesce(settings[{{ key | value }}],
            {% set part = key.split(".") %}
            {% if part[:2] == ["fleet", "energy"] and part | length == 4 %}
            {# A fleet that was stored before it stated its energy had the value that its figures include. #}
            max(settings[{{ ("fleet.energy." ~ part[2] ~ ".included." ~ part[3]) | value }}]) FILTER (fleet <> 'own') OVER (PARTITION BY fleet)
            {% else %}
            {{ ADDED_KEYS.get(key) | value }}
            {% endif %}
        ) AS {{ kind }}) AS {{ column | name }}
        {% endfor %}
    FROM stored_setups
);

-- A search may be stored twice, after a crash or an error. Its first success counts.
CREATE TABLE pooling.searches AS
SELECT * EXCLUDE (stops, probe, trace_id, passed_by, driven) REPLACE (coalesce(charges, 0) AS charges) FROM stored_searches
QUALIFY row_number() OVER (PARTITION BY search_id ORDER BY status = 'error', finished_at) = 1;

-- A trace has a row for each range of stances, and `stance_range` numbers these rows.
CREATE TABLE pooling.traces AS
SELECT row_number() OVER () AS stance_range, * FROM (
    SELECT DISTINCT ON (pool_id, request_id, stance_low, stance_high) * FROM stored_traces WHERE error IS NULL
);

CREATE TABLE pooling.failed_traces AS
SELECT pool_id, min(error) AS error FROM stored_traces
ANTI JOIN pooling.traces USING (pool_id, request_id) WHERE error IS NOT NULL GROUP BY pool_id;

-- A question stands for the cells of a pool that pose the same problem, for a baseline, or for a repeat of one.
CREATE TABLE pooling.questions AS
SELECT row_number() OVER () AS question, pool_id, direct_search, along_search, min(goal_stance) AS stance,
    coalesce(min(goal_cap), 0) AS cap, coalesce(min(goal_penalty), 0) AS penalty, coalesce(min(goal_credit), 0) AS credit,
    min(max_emission) AS max_emission, max(repeat) AS repeat
FROM (
    SELECT pool_id, direct_search, along_search, goal_stance, goal_cap, goal_penalty, goal_credit, max_emission
    FROM pooling.cells UNION ALL BY NAME FROM stored_baselines
)
GROUP BY pool_id, direct_search, along_search;

-- The questions whose own searches are all stored.
CREATE TABLE pooling.searched AS
SELECT
    question,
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
FROM pooling.questions
LEFT JOIN pooling.searches AS direct ON direct.search_id = direct_search
LEFT JOIN pooling.searches AS along ON along.search_id = along_search
WHERE (direct_search = 0 OR direct.search_id IS NOT NULL) AND (along_search = 0 OR along.search_id IS NOT NULL);
