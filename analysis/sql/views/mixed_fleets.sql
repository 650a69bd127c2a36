-- Release 22141e8 could search a case by rounds with the ranges, counts and costs for each round of another setup
-- of the same case. `cells_in_doubt` lists the cells whose plans may come from such a search.
{% if is_at_risk %}
CREATE SCHEMA mixed;

CREATE TABLE mixed.setups AS
WITH fleets AS (
    SELECT setup_id, case_id, settings['shipping'] IS NOT NULL AS is_for_rounds, list_sort([
        entry FOR entry IN map_entries(settings)
        IF regexp_full_match(entry.key, 'fleet\.goods_vehicles\..*\.(range|count|cost_per_round)')
    ]) AS terms
    FROM stored_setups
)
SELECT setup_id FROM fleets WHERE is_for_rounds
    AND case_id IN (SELECT case_id FROM fleets GROUP BY case_id HAVING count(DISTINCT terms) > 1);

-- Another case may pose the same problem, and so share the searches.
CREATE TABLE mixed.pools AS
WITH asked AS (
    SELECT setup_id, direct_search, unnest([pool_id, baseline_pool_id]) AS pool_id FROM stored_cells WHERE shipping = 'rounds'
),
own AS (FROM asked SEMI JOIN mixed.setups USING (setup_id))
SELECT pool_id FROM asked SEMI JOIN own USING (direct_search)
UNION SELECT pool_id FROM stored_traces WHERE problem_id IN (SELECT problem_id FROM stored_traces SEMI JOIN own USING (pool_id));

CREATE VIEW cells_in_doubt AS SELECT DISTINCT hex_id(cell) AS cell_id FROM stored_cells SEMI JOIN mixed.pools USING (pool_id);

CREATE VIEW mixed.traces AS SELECT DISTINCT trace_id FROM stored_traces SEMI JOIN mixed.pools USING (pool_id);

-- A trace that was cut short has no record of its pools, so it counts too.
CREATE VIEW mixed.searches AS
WITH traces AS (
    FROM mixed.traces
    UNION SELECT trace_id FROM stored_searches ANTI JOIN stored_traces USING (trace_id) WHERE probe.way = 'rounds'
)
SELECT direct_search AS search_id FROM stored_cells SEMI JOIN mixed.pools USING (pool_id)
UNION SELECT direct_search FROM stored_baselines SEMI JOIN mixed.pools USING (pool_id)
UNION SELECT search_id FROM stored_searches SEMI JOIN traces USING (trace_id);
{% else %}
CREATE VIEW cells_in_doubt AS SELECT '' AS cell_id LIMIT 0;
{% endif %}
