-- The plans that each pool knows, and the best of them for each question.

{# The least `paid` wins; of plans that pay the same but for rounding, the lowest emission. #}
{% macro cheapest(keys, priced) %}
WITH priced AS NOT MATERIALIZED ({{ priced }}),
lowest AS (SELECT {{ keys }}, min(paid) AS lowest_paid FROM priced GROUP BY ALL)
SELECT {{ keys }}, any_value(lowest_paid) AS paid, min((emission, search_id))[2] AS search_id, min(emission) AS emission,
    min(cost_mode) AS cost_mode
FROM priced JOIN lowest USING ({{ keys }}) WHERE paid <= lowest_paid + 1e-12 * cost_mode GROUP BY {{ keys }}
{%- endmacro %}

-- Here a plan's costs include its charges, since the firm chooses by both.
{% macro charged_costs() %}
cost_low + charges AS cost_low, cost_mode + charges AS cost_mode, cost_high + charges AS cost_high
{%- endmacro %}

CREATE TABLE pooling.found AS
SELECT question, pool_id, search_id, {{ charged_costs() }}, emission,
    at_stance(cost_low, cost_mode, cost_high, stance) + charges + carbon_bill(emission, cap, penalty, credit) AS paid
FROM (
    SELECT *, unnest([direct_search, along_search]) AS search_id
    FROM pooling.questions SEMI JOIN (FROM pooling.searched WHERE failure <> 'error') USING (question)
)
JOIN pooling.searches USING (search_id) WHERE emission IS NOT NULL;

-- A plan's worth under any policy follows from four numbers, so a pool keeps one plan for each four.
-- It takes the plans of every trace of its problem, if they are shipped in a way that it allows.
CREATE TABLE pooling.pooled AS
SELECT pool_id, false AS traced, cost_low, cost_mode, cost_high, emission, min(search_id) AS search_id
FROM pooling.found GROUP BY ALL
UNION ALL
SELECT pool_id, true, {{ charged_costs() }}, emission, min(search_id)
FROM (SELECT DISTINCT pool_id, problem_id, shipping FROM pooling.traces) JOIN pooling.searches USING (problem_id)
WHERE shipping IN (shipped, 'best') AND emission IS NOT NULL GROUP BY ALL;

-- Pools that differ only in their tolls, subsidies and bans form a family, and lend each other their plans.
CREATE TABLE pooling.families AS
WITH charged AS (SELECT DISTINCT pool_id, uncharged_pool_id AS family, rates FROM pooling.cells WHERE rates IS NOT NULL)
FROM charged UNION SELECT family, family, NULL FROM charged;

-- What each plan of a family is charged in each of its pools that does not ban it. Earlier formats kept no distances.
CREATE TABLE pooling.lent AS
WITH plans AS (
    SELECT family, driven, cost_low, cost_mode, cost_high, emission, min(search_id) AS search_id FROM stored_searches
    JOIN (SELECT DISTINCT family, search_id FROM pooling.pooled JOIN pooling.families USING (pool_id)) USING (search_id)
    WHERE driven IS NOT NULL GROUP BY ALL
),
charged AS (
    SELECT pool_id, search_id, cost_low, cost_mode, cost_high, emission,
        coalesce(list_sum([leg.distance * rates[leg.vehicle + 1] FOR leg IN driven]), 0) + 0 AS charges
    FROM plans JOIN pooling.families USING (family)
)
FROM charged WHERE isfinite(charges);

INSERT INTO pooling.pooled SELECT pool_id, false, {{ charged_costs() }}, emission, search_id FROM pooling.lent;

-- A plan that is not listed here for a pool is its own, and has the charges that were stored with it.
CREATE VIEW pooling.lent_charges AS SELECT pool_id, search_id, charges AS lent_charges FROM pooling.lent;

-- On each side of its cap a question has one rate. Many questions share a side, so the sides are what is answered.
CREATE VIEW pooling.question_sides AS
SELECT question, cap, pool_id, stance, penalty AS rate, CASE WHEN penalty = credit THEN -1 ELSE cap END AS above,
    coalesce(max_emission * (1 + 1e-9), 'inf') AS upto
FROM pooling.questions
UNION ALL
SELECT question, cap, pool_id, stance, credit, -1, least(max_emission * (1 + 1e-9), cap)
FROM pooling.questions WHERE penalty <> credit;

CREATE TABLE pooling.sides AS
SELECT row_number() OVER () AS side, floor(32 * stance) AS band, *
FROM (SELECT DISTINCT pool_id, stance, rate, above, upto FROM pooling.question_sides);

CREATE VIEW pooling.side_of AS
SELECT question, side, rate * cap AS rebate
FROM pooling.question_sides JOIN pooling.sides USING (pool_id, stance, rate, above, upto);

-- Within a narrow band of stances few plans matter. One drops out if a cleaner one is cheaper at both ends of the band.
CREATE TABLE pooling.contenders AS
SELECT * EXCLUDE (first, last) FROM (
    SELECT pooled.*, band, at_stance(cost_low, cost_mode, cost_high, lowest) AS first,
        at_stance(cost_low, cost_mode, cost_high, highest) AS last
    FROM pooling.pooled AS pooled
    JOIN (SELECT pool_id, band, min(stance) AS lowest, max(stance) AS highest FROM pooling.sides GROUP BY ALL) USING (pool_id)
)
WINDOW cleaner AS (
    PARTITION BY pool_id, band, traced ORDER BY emission, search_id ROWS BETWEEN UNBOUNDED PRECEDING AND 1 PRECEDING
)
QUALIFY NOT coalesce(min(first) OVER cleaner <= first AND arg_min(last, first) OVER cleaner <= last, false);

CREATE TABLE pooling.side_choice AS
{{ cheapest("side, traced", "
    SELECT side, traced, search_id, emission, cost_mode,
        at_stance(cost_low, cost_mode, cost_high, stance) + rate * emission AS paid
    FROM pooling.sides JOIN pooling.contenders USING (pool_id, band) WHERE emission > above AND emission <= upto
") }};

CREATE TABLE pooling.offers AS
SELECT question, traced, search_id, emission, cost_mode, paid - rebate AS paid
FROM pooling.side_of JOIN pooling.side_choice USING (side);

CREATE TABLE pooling.best AS {{ cheapest("question", "FROM pooling.offers") }};
CREATE TABLE pooling.own_best AS {{ cheapest("question", "FROM pooling.found") }};
CREATE TABLE pooling.traced_best AS {{ cheapest("question", "FROM pooling.offers WHERE traced") }};
DROP TABLE pooling.offers;

-- The least that a question could pay for a plan that its trace has not ruled out.
CREATE TABLE pooling.floors AS
WITH segments AS (
    SELECT stance_range, pool_id, stance_low, stance_high, unnest(coalesce(proofs, doubts), recursive := true) FROM pooling.traces
),
side_floors AS (
    SELECT side, stance_range, min(least_paid(low, high, price, value, rate, above, upto)) AS floor
    FROM pooling.sides JOIN segments USING (pool_id)
    WHERE stance BETWEEN stance_low AND stance_high AND high > above AND low < upto AND above < upto GROUP BY ALL
)
SELECT question, stance_range, min(floor - rebate) AS floor FROM pooling.side_of JOIN side_floors USING (side) GROUP BY ALL;

-- A trace settles a question if that floor is within its slack. A solver that proves must have proven the answer.
CREATE TABLE pooling.settled AS
WITH traced_stances AS (
    SELECT pool_id, stance, stance_range, slack, least_emission, reason, proofs IS NOT NULL AS proves
    FROM (SELECT DISTINCT pool_id, stance FROM pooling.sides) JOIN pooling.traces USING (pool_id)
    WHERE stance BETWEEN stance_low AND stance_high
),
verdicts AS (
    SELECT question, max_emission, reason, least_emission, proves, floor, search_id,
        NOT within_limit(least_emission, max_emission) AS is_too_tight
    FROM pooling.questions JOIN traced_stances USING (pool_id, stance)
    LEFT JOIN pooling.floors USING (question, stance_range) LEFT JOIN pooling.traced_best USING (question)
    WHERE floor IS NULL OR paid - floor <= CASE WHEN proves THEN 0.9e-7 * greatest(cost_mode, 1) ELSE slack END
)
SELECT question, max(floor) FILTER (proves) AS bound, bool_or(proves OR is_too_tight) AS is_certain,
    min(CASE
        WHEN search_id IS NOT NULL THEN NULL
        WHEN reason IS NOT NULL THEN reason
        WHEN is_too_tight THEN format('every plan emits at least {:g}, above max_emission {:g}', least_emission, max_emission)
        ELSE format('{} that keeps to max_emission {:g}', if(proves, 'there is no plan', 'the trace found no plan'), max_emission)
    END) AS reason
FROM verdicts GROUP BY question;

CREATE VIEW pooling.in_doubt AS
SELECT DISTINCT unnest([direct_search, along_search]) AS search_id
FROM pooling.questions SEMI JOIN pooling.traces USING (pool_id)
ANTI JOIN pooling.failed_traces USING (pool_id) ANTI JOIN pooling.settled USING (question)
ANTI JOIN (FROM pooling.searched WHERE failure <> 'error') USING (question);
