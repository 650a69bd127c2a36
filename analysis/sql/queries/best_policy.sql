-- The swept policy with the greatest net benefit at a `damage`, and the cheapest that meets the cut `target`.
-- Parameters: damage= target= levers= firms=none
{{ refuse("give a damage, such as damage=200/t, or a target, such as target=0.2.") if not (damage or target) }}
FROM (
{% include "queries/appraisal.sql" %}

) WHERE is_best OR is_cheapest
