-- Where on its triangle a cost is read: -1 at the low end, 0 at the mode, 1 at the high end.
CREATE MACRO stance(measure, alpha) AS round(CASE measure
    WHEN 'crisp' THEN 0
    WHEN 'possibility' THEN alpha - 1
    WHEN 'necessity' THEN alpha
    ELSE 2 * alpha - 1
END, 12);

CREATE MACRO at_stance(low, mode, high, stance) AS
    mode + stance * CASE WHEN stance > 0 THEN high - mode ELSE mode - low END;

CREATE MACRO carbon_bill(emission, cap, penalty, credit) AS
    penalty * greatest(emission - cap, 0) - credit * greatest(cap - emission, 0);

-- The evaluator's test of the hard limit, with its room for rounding.
CREATE MACRO within_limit(emission, max_emission) AS max_emission IS NULL OR emission <= max_emission * (1 + 1e-9);

CREATE MACRO hex_id(id) AS lower(lpad(hex(id), 16, '0'));

-- A plan that emits from `low` to `high` costs at least `value - price * emission`. This is the least that it pays
-- at a flat `rate`, if it also emits from `above` to `upto`.
CREATE MACRO least_paid(low, high, price, value, rate, above, upto) AS
    value + (rate - price) * CASE WHEN rate >= price THEN greatest(low, above) ELSE least(high, upto) END;
