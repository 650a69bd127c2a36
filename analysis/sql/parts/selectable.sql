{# The abatement curve for each setting of the page's selectors. `slice` numbers the settings. #}
{% from "parts/plans.sql" import frontier %}
WITH RECURSIVE firms AS (
    SELECT {{ slice }} AS firm, min(pool_id) AS pool_id, quantile_disc(stance(measure, alpha), 0.5) AS stance,
        NULL::DOUBLE AS max_emission
    FROM results WHERE {{ condition }} GROUP BY firm HAVING min(pool_id) = max(pool_id)
),
{{ frontier() }}
SELECT firm, list({price: price, emission: emission} ORDER BY step) FROM steps GROUP BY firm
