"""A baseline is searched harder than any other plan, and says how sure it is."""

import html
from pathlib import Path

import pytest
from helpers import DATA, ask, ok, rows

from pipeline import sweep

pytestmark = [pytest.mark.slow, pytest.mark.usefixtures("own_ray")]
SMALL = DATA / "cases/trucks-7-2.json"
PRICES = ["policy.penalty=0,1", "shipping=direct", "report=false"]
NOISY = ["instance.markets=12", "solver=sga", "solver.effort=0.01", *PRICES]
RANGE = "baseline_noise AS noise, baseline_emission_low AS low, baseline_emission_high AS high"
BASELINES = f"SELECT DISTINCT seed, baseline_cost AS cost, baseline_emission AS emission, {RANGE} FROM results"


def further_searches(*words):
    said = ok("sweep", *words, "--dry-run").out.partition("Their baselines need ")[2]
    return int(said.split()[0].replace(",", "")) if said else 0


@pytest.mark.parametrize("traced", ["trace.searches=0", "trace.searches=6"])
def test_a_cheap_sweep_has_a_better_baseline_than_any_of_its_own_searches(traced):
    (once,) = rows(sweep(*NOISY, traced, "baseline.searches=0", out="run"), BASELINES)
    own = rows("run", "SELECT cell_id, paid_cost FROM solves ORDER BY 1")
    (sure,) = rows(sweep(*NOISY, traced, out="run"), BASELINES)
    assert (once["noise"], once["low"], once["high"]) == (None, None, None)
    assert sure["cost"] < once["cost"] and rows("run", "SELECT cell_id, paid_cost FROM solves ORDER BY 1") == own
    assert rows("run", "SELECT cut FROM appraisal WHERE penalty = 0") == [{"cut": 0}]
    assert "baselines need" not in ok("sweep", *NOISY, traced, "--out", "run").err


def test_the_noise_and_the_range_are_those_of_the_stored_searches_at_each_attitude_to_risk():
    words = ["risk.measure=credibility", "risk.alpha=0,0.3,0.31,1", "trace.searches=0"]
    folder = sweep(*NOISY, *words, out="run")
    plans = "'run/searches/*.parquet'"
    repeats = rows(
        folder,
        f"""SELECT goal_stance, at_stance(cost_low, cost_mode, cost_high, goal_stance) - (
                SELECT min(at_stance(p.cost_low, p.cost_mode, p.cost_high, goal_stance)) FROM {plans} AS p
            ) AS gap
        FROM 'run/baselines/*.parquet' JOIN {plans} ON search_id = direct_search WHERE repeat > 0""",
    )
    assert sorted(row["goal_stance"] for row in repeats) == [-1] * 4 + [1] * 4
    cells = rows(
        folder,
        f"""SELECT {RANGE}, min(p.emission) AS least, max(p.emission) AS most, cell_id FROM results, {plans} AS p
        WHERE at_stance(p.cost_low, p.cost_mode, p.cost_high, stance(measure, alpha))
            <= baseline_cost + baseline_noise + 1e-6 GROUP BY ALL""",
    )
    assert len(cells) == 8
    for cell in cells:
        assert cell["noise"] == pytest.approx(max(row["gap"] for row in repeats))
        assert cell["least"] == cell["low"] < cell["high"] == cell["most"]


def test_a_study_made_in_two_steps_has_the_baselines_of_one_made_at_once():
    words = [*NOISY, "trace.searches=0"]
    sweep(*words, "seed=1", "baseline.searches=2", out="steps")
    steps, once = (rows(sweep(*words, "seed=0,1", out=out), f"{BASELINES} ORDER BY 1") for out in ("steps", "once"))
    assert steps == once and once[0]["noise"] != once[1]["noise"]


def test_the_report_says_that_a_baseline_is_unsure_only_where_its_range_is_wide():
    folder = sweep(*NOISY, "trace.searches=0", out="noisy")
    (row,) = ask(folder, "baseline_noise")
    assert (row["baselines"], row["measured"], row["unsure"]) == (1, 1, 1)
    page = html.unescape(Path(ok("report", folder).out.strip()).read_text())
    assert "is itself unsure, and so is every cut" in page and f"from {row['baseline_emission_low']:,.0f} to" in page
    folder = sweep(*PRICES, "trace.searches=0", files=SMALL, out="sure")
    (sure,) = rows(folder, BASELINES)
    assert (sure["noise"], sure["low"], sure["high"]) == (0, sure["emission"], sure["emission"])
    assert "itself unsure" not in Path(ok("report", folder).out.strip()).read_text()


def test_a_proven_baseline_is_searched_once_and_has_no_noise():
    words = [*PRICES, "trace.searches=0", "solver=exact"]
    assert further_searches(SMALL, *words) == 0
    assert [row["noise"] for row in rows(sweep(*words, files=SMALL), BASELINES)] == [0]


def test_under_a_time_limit_each_repeat_keeps_to_it():
    folder = sweep(*PRICES, "trace.searches=0", "instance.markets=300", "solver.time_limit=0.05", out="run")
    (searches,) = rows(folder, "SELECT count(*) AS n, median(seconds) AS seconds FROM 'run/searches/*.parquet'")
    assert searches["n"] == 6 and searches["seconds"] < 0.5 and rows(folder, BASELINES)[0]["noise"] >= 0


@pytest.mark.parametrize(
    ("words", "searches"),
    [
        ("policy.penalty=0,1", 4),
        ("policy.penalty=0,1 shipping=best", 8),
        ("policy.penalty=0,1 seed=range(0,20)", 2 * 20),
        ("policy.penalty=0,1 seed=range(0,1000)", 2 * 1000),
        ("policy.penalty=0,1 seed=range(0,1000) trace.searches=0", 0),
        ("policy.penalty=0,1 seed=range(0,1000) trace.searches=0 baseline.searches=3", 3 * 1000),
        ("policy.penalty=0,1 risk.measure=necessity risk.alpha=range(0,1,0.01)", 2 * 4),
        ("policy.toll=0,1,2", 4),
        ("policy.toll=1 seed=range(0,20000)", 20_000),
        ("seed=range(0,20000)", 0),
        ("seed=0,1", 0),
    ],
)
def test_large_studies_repeat_fewer_searches(words, searches):
    assert further_searches("shipping=direct", *words.split()) == searches
