-- The lowest flat carbon price at which the best known plan emits a given share less than the baseline.
-- `cut` is a share such as 0.2; by default a ladder of them. No price: no known plan is that clean.
-- `searched` is false where the searches leave room for a better plan at that price.
-- Tolls, subsidies and bans are held, at none if that was swept. `measured_from` names the policy at a price of 0.
-- Where the price moves the demand, `swept_only` is true: the price is the lowest swept one, `price_below` is the swept
-- one before it, with its `emission_below`, and `extra_cost` is the resource cost.
-- Parameters: cut=
{% from "parts/market.sql" import curve %}
{{ curve(axes, priced(POLICY)) }},
wanted AS (SELECT unnest({{ [share(cut, "cut")] if cut else [0.01, 0.02, 0.05, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.75] }})::DOUBLE AS cut),
start AS (SELECT emission AS baseline, measured_from, swept_only FROM curve WHERE step = 0)
SELECT DISTINCT ON (cut) cut, price, emission, 1 - emission / baseline AS achieved, extra_cost, searched,
    start.measured_from, start.swept_only, price_below, emission_below
FROM wanted CROSS JOIN start LEFT JOIN curve ON emission <= baseline * (1 - cut) * (1 + 1e-12) ORDER BY cut, step
