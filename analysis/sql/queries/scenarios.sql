-- Shipping direct (Scenario I) beside shipping along (Scenario II), for cells that differ in nothing else
-- (the paper's Table 4). The cost is that of travel and transport.
SELECT {% for column in axes.swept if column != "shipping" %}{{ column | column }} AS {{ column | name }}, {% endfor %}

{% for way in ("direct", "along") %}
    min(travel_cost + transport_cost) FILTER (shipping = '{{ way }}') AS {{ way }}_cost,
    min(emission) FILTER (shipping = '{{ way }}') AS {{ way }}_emission{{ "," if loop.first }}
{% endfor %}
FROM results WHERE {{ axes.pinned }} AND shipping <> 'best' GROUP BY ALL ORDER BY ALL
