-- How sure the emission with no policy is. Of all `baselines`, so many have a `measured` noise, and so many are `unsure`:
-- the plans that cost within the noise differ in emission by more than the share `wide` of the baseline's.
-- The other columns are those of the baseline with the widest range.
-- Parameters: wide=0.05
-- Designs: together
WITH baselines AS (
    SELECT DISTINCT baseline_plan_id, baseline_noise, baseline_emission, baseline_emission_low, baseline_emission_high,
        (baseline_emission_high - baseline_emission_low) / greatest(baseline_emission, 1e-9) AS width
    FROM results WHERE {{ axes.pinned }} AND baseline_plan_id IS NOT NULL
)
SELECT count(*) OVER () AS baselines, count(baseline_noise) OVER () AS measured,
    count(*) FILTER (width > {{ share(wide, "wide") }}) OVER () AS unsure, * EXCLUDE (width)
FROM baselines ORDER BY width DESC NULLS LAST, baseline_plan_id, baseline_noise LIMIT 1
