-- Cost and emission of one trip by each goods vehicle of the reference cell, against load (the paper's
-- Figure 6), up to the reference plan's largest load. Fuzzy surcharges of single legs are left out.
-- Parameters: distance=50
{% set length = number(distance, "distance") | value %}
WITH cell AS (FROM results WHERE {{ held() }} ORDER BY cell_id LIMIT 1),
heaviest AS (SELECT max(stop.load) AS most FROM (SELECT unnest(stops) AS stop FROM plans SEMI JOIN cell USING (plan_id))),
fleet AS (
    SELECT unnest((vehicles::JSON -> 'goods_vehicles')::JSON[]) AS vehicle
    FROM stored_cases WHERE hex_id(case_id) IN (SELECT case_id FROM cell)
)
SELECT vehicle ->> 'name' AS vehicle, most * step / 30 AS load,
{% for kind in ("cost", "emission") %}
    {% macro term(name, usual=0) %}coalesce((vehicle ->> '$.{{ kind }}.{{ name }}')::DOUBLE, {{ usual }}){% endmacro %}
    {{ term("fixed") }} + {{ length }} * ({{ term("per_distance") }} + {{ term("per_load_distance") }} * load)
        + {{ term("per_load") }} * load ** {{ term("load_exponent", 1) }} AS {{ kind }}{{ "," if loop.first }}
{% endfor %}
FROM fleet, heaviest, range(31) AS steps(step)
WHERE load <= coalesce((fleet.vehicle ->> 'capacity')::DOUBLE, 'inf') ORDER BY 1, 2
