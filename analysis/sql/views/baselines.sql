-- The best plan of each pool with no price and no limit, and how sure it is.

CREATE TABLE pooling.unpriced AS
SELECT questions.pool_id, stance, min(results_plan) AS search_id, min(paid) AS paid, max(bound) AS bound
FROM pooling.questions JOIN pooling.answers USING (question) JOIN pooling.best USING (question)
WHERE penalty = 0 AND credit = 0 AND max_emission IS NULL AND results_plan IS NOT NULL GROUP BY ALL;

-- The noise is the most that a repeat of a pool's baseline ended above the best plan known. A proof leaves none.
CREATE TABLE pooling.noise AS
WITH at_stances AS (
    SELECT pool_id, stance, max(own.paid - best.paid) AS gap
    FROM pooling.questions JOIN pooling.own_best AS own USING (question) JOIN pooling.best AS best USING (question)
    WHERE repeat > 0 GROUP BY pool_id, stance HAVING count(*) > 1
)
SELECT pool_id, stance, floor(32 * stance) AS band, paid,
    CASE WHEN paid - bound <= 1e-7 * greatest(paid, 1) OR gap <= 1e-12 * paid THEN 0 ELSE gap END AS noise,
    paid * (1 + 1e-12) + noise AS dearest
FROM pooling.unpriced LEFT JOIN (SELECT pool_id, max(gap) AS gap FROM at_stances GROUP BY ALL) USING (pool_id)
WHERE noise IS NOT NULL;

-- The plans that cost within the noise. A pool may have very many stances, so each band of them first drops the dear plans.
CREATE TABLE pooling.emission_ranges AS
WITH bands AS (SELECT pool_id, band, min(stance) AS lowest, max(dearest) AS dearest FROM pooling.noise GROUP BY ALL),
near AS MATERIALIZED (
    SELECT pool_id, band, cost_low, cost_mode, cost_high, emission FROM pooling.pooled JOIN bands USING (pool_id)
    WHERE at_stance(cost_low, cost_mode, cost_high, lowest) <= dearest
)
SELECT pool_id, stance, noise, min(emission) AS low, max(emission) AS high
FROM pooling.noise JOIN near USING (pool_id, band) WHERE at_stance(cost_low, cost_mode, cost_high, stance) <= dearest GROUP BY ALL;

CREATE TABLE pooling.baselines AS
SELECT pool_id, stance AS goal_stance, at_stance(cost_low, cost_mode, cost_high, stance) AS baseline_cost,
    emission AS baseline_emission, coalesce(total_emission, emission) AS baseline_total_emission,
    travel_cost + transport_cost AS baseline_freight_cost, search_id AS baseline_search,
    noise AS baseline_noise, low AS baseline_emission_low, high AS baseline_emission_high
FROM pooling.unpriced JOIN pooling.searches USING (search_id) LEFT JOIN pooling.emission_ranges USING (pool_id, stance);
