-- The swept policy with the greatest net benefit at a `damage`, and the cheapest that meets the cut `target`.
-- After them come the policies that could not be ranked, with the reason in `unranked`.
-- Parameters: damage= target= levers= firms=none
{{ refuse("give a damage, such as damage=200/t, or a target, such as target=0.2.") if not (damage or target) }}
FROM (
{% include "queries/appraisal.sql" %}

) WHERE is_best OR is_cheapest OR unranked IS NOT NULL ORDER BY unranked IS NOT NULL, {{ names_of(roles(levers, firms).levers) }}
