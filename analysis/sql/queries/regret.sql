-- For each frontier plan that keeps to every swept limit: the most that it pays above the best known plan
-- under any swept carbon price, cap or limit that has one, and that policy. The first row has the least worst-case
-- regret. Tolls, subsidies and bans are held. This ranks a firm's plans: `robustness` has the regret of policies.
{% from "parts/plans.sql" import one_firm %}
{% set condition = priced(POLICY) %}
{{ one_firm(one_demand(condition)) }},
policies AS (
    SELECT cap, penalty, credit, max_emission, stance(measure, alpha) AS stance, paid_cost
    FROM results SEMI JOIN firms USING (pool_id) WHERE {{ condition }} AND paid_cost IS NOT NULL
),
regrets AS NOT MATERIALIZED (
    SELECT plan_id, cap, penalty, credit, greatest(0,
        at_stance(cost_low, cost_mode, cost_high, stance) + charges + carbon_bill(emission, cap, penalty, credit) - paid_cost
    ) AS regret
    FROM frontier, policies WHERE within_limit(emission, (SELECT min(max_emission) FROM policies))
),
worst AS (SELECT plan_id, max(regret) AS worst_regret, count(*) AS policies FROM regrets GROUP BY plan_id),
blame AS (
    SELECT plan_id, min((penalty, cap, credit)) AS policy
    FROM regrets JOIN worst USING (plan_id) WHERE regret >= worst_regret - 1e-7 GROUP BY plan_id
)
SELECT worst_regret, emission, cost, policy[1] AS at_penalty, policy[2] AS at_cap, policy[3] AS at_credit, policies,
    markets_visited, shipped, plan_id, case_id
FROM worst JOIN blame USING (plan_id) JOIN frontier USING (plan_id) ORDER BY worst_regret, emission
