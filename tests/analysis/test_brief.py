"""The brief, on a case whose figures can be worked out by hand."""

import os
import re
import shutil
import subprocess
from pathlib import Path
from types import SimpleNamespace

import pytest
from helpers import BROWSER, ask, ok, refusal
from hypothesis import given
from hypothesis import strategies as st
from one_trip import CARS, LEVELS, swept, text_of

from analysis.report import charts
from analysis.report.brief.evidence import Evidence, Span
from analysis.report.brief.plain_words import PlainWords, rounded, share
from analysis.report.charts import Point
from analysis.report.curves import only_zigzags

OUR_WORDS = r"\b(cells?|pools?|traced?|box|swept|sweep|alpha|axis|baseline|seed|greentpp|None(?! of)|nan)\b"


def brief_of(folder, *words):
    ok("report", folder, "--brief", *words)
    return text_of(folder, "brief.html")


@pytest.fixture(scope="module")
def instruments(own_ray, tmp_path_factory):
    keys = ",".join(word.split("=")[0] for word in LEVELS)
    return swept(tmp_path_factory.mktemp("brief"), CARS, *LEVELS, f"design.alternatives=[{keys}]", "report=false")


@pytest.fixture(scope="module")
def capped(own_ray, tmp_path_factory):
    """The hybrid's cost is a state of the world that matters, and the size of the stock one that does not."""
    words = ["policy.penalty=0.1,0.3,0.6,1.2", "policy.cap=20,45,80", "policy.credit=0", "instance.stock_scale=1,2"]
    words += ["fleet.travel_vehicles.hybrid.cost.per_distance=1.1,1.3", "report.damage=0.5", "trace.searches=0"]
    return swept(tmp_path_factory.mktemp("capped"), CARS, *words)


def test_the_brief_alone_answers_for_a_year_and_in_its_readers_words(instruments):
    text = brief_of(instruments, "--damage", "500/t", "--orders-per-year", 100)
    assert not Path(instruments, "report.html").exists() and not re.findall(OUR_WORDS, text)
    order = [text.index(heading) for heading in ("The setting", "The answer", "Findings", "side by side", "How sure")]
    assert (
        order == sorted(order)
        and "With no policy this emits 10 tonnes of greenhouse gases a year, counting only the transport." in text
    )
    assert (
        "a ban on diesel does the most good. "
        "It avoids 4 tonnes a year, or 40% of all emission. "
        "That costs society 1,000 euro a year, or 250 euro a tonne avoided. "
        "With the damage valued at 500 euro a tonne, the net benefit is 1,000 euro a year. "
        "One other policy does just as much good."
    ) in text
    assert "A subsidy of 0.5 euro a unit of distance 7 tonnes 570 \u22120.91% \u22125,000 \u2212500" in text
    assert all(f"A {kind} o" in text for kind in ("carbon price", "toll", "subsidy", "ban"))
    assert "The plans are proven to be the cheapest." in text


@pytest.mark.parametrize(
    ("words", "sentence"),
    [
        (["--damage", "100/t"], "gains more than it costs, with the damage valued at 100 euro a tonne"),
        (
            ["--target", "0.3"],
            "The cheapest policy that cuts emission by 30% or more is a ban on diesel. It avoids 40 kg",
        ),
        (["--target", "0.9"], "No policy studied cuts emission by 90% or more."),
        ([], "avoids the most. It avoids 70 kg, or 70% of all emission."),
    ],
)
def test_the_answer_follows_what_is_asked(instruments, words, sentence):
    assert sentence in brief_of(instruments, *words)


def test_no_finding_gives_a_cut_that_the_search_cannot_tell_from_none(instruments, monkeypatch):
    monkeypatch.setattr(Evidence, "avoided", Span(-1, 1))
    monkeypatch.setattr(Evidence, "is_rough", True)
    text = brief_of(instruments, "--damage", "500/t")
    findings = text[text.index("Findings") : text.index("side by side")]
    assert "The study gives no clear answer." in text
    assert "no clear difference" in findings and "avoids" not in findings


@pytest.mark.parametrize("orders", ["0", "-1", "many"])
def test_a_bad_number_of_orders_is_refused(instruments, orders):
    assert "orders_per_year" in refusal("report", instruments, f"--orders-per-year={orders}")


def test_paying_the_penalty_is_compliance_and_is_counted_one_way(capped):
    over = ok("sql", capped, "policy_grid", "--format", "csv").out.count("over the cap")
    text = text_of(capped)
    assert f"Under {over} of 12 policies the buyer emits more than the cap, and complies by paying" in text
    assert f"pays the penalty in {over}" in text and "fails" not in text


def test_only_a_state_that_moves_the_cut_is_said_to(capped):
    text = text_of(capped, "brief.html")
    assert re.search(r"The answer depends on the hybrid cost per distance\. The policy avoids", text)
    assert "The stock at the markets makes no clear difference to it." in text


def test_the_answer_names_a_state_that_leaves_little_of_it(own_ray, tmp_path):
    words = ["policy.penalty=0,0.3,0.4", "fleet.travel_vehicles.hybrid.cost.per_distance=1.1,3", "trace.searches=0"]
    text = text_of(swept(tmp_path, CARS, *words))
    answer = text[text.index("The answer") : text.index("side by side")]
    assert "It avoids 40 kg" in answer and "One other policy does just as much." in answer
    assert re.search(r"But with .* 3\b.*, the policy avoids nothing\.", answer)
    assert "the total emission avoided runs from 0 " in text and "percentiles run" not in text


def test_the_report_opens_with_the_brief(capped):
    assert text_of(capped).startswith(text_of(capped, "brief.html") + " Annex")


def test_many_levers_share_one_column_of_the_annex(instruments):
    shutil.copytree(instruments, "run")
    ok("report", "run")
    table = text_of(Path("run")).partition("The policies Policy")[2].partition("Money is in")[0]
    assert "A toll of" in table and "A ban on" in table and "No carbon price, toll" in table


@pytest.mark.parametrize(
    ("emissions", "paid_costs", "is_noise"),
    [
        ([30, 36, 30], [1000, 1001, 1000], True),
        ([30, 33, 36], [1000, 1001, 1000], False),
        ([30, 36, 30], [1000, 1100, 1200], False),
    ],
)
def test_emission_that_zigzags_at_the_same_cost_is_noise(emissions, paid_costs, is_noise):
    context = SimpleNamespace(
        swept={"grid": SimpleNamespace(numeric=True, is_scattered=False, partners=[])},
        reference={"baseline_noise": 5, "travel_cost": 0, "transport_cost": 100},
        has_plans=True,
    )
    rows = [{"emission": e, "paid_cost": cost} for e, cost in zip(emissions, paid_costs, strict=True)]
    assert only_zigzags(context, "grid", rows) is is_noise


@pytest.mark.slow
def test_every_axis_of_the_overview_has_a_visible_effect(own_ray):
    ok("sweep", "study=overview", "--out", "run")
    axes = {"cap", "penalty", "availability_low", "alpha", "substitution_own_price"}
    for axis in axes:
        ranges = f"""SELECT max(paid_cost) / min(paid_cost) - 1 AS cost, max(emission) / min(emission) - 1 AS emission
            FROM results GROUP BY {", ".join(axes - {axis})}"""
        (typical,) = ask("run", f"SELECT median(greatest(cost, emission)) AS change FROM ({ranges})")
        assert typical["change"] > 0.005, axis
    charts = " ".join(path.name for path in Path("run/figures").glob("*.svg"))
    for column in ("cap", "penalty", "alpha", "substitution_own_price", "availability"):
        assert f"-{column}" in charts
    assert not re.search(OUR_WORDS, text_of(Path("run"), "brief.html"))


@pytest.mark.skipif(not BROWSER, reason="needs Chromium on the PATH")
def test_the_brief_prints_on_two_pages(instruments, tmp_path):
    shutil.copytree(instruments, "run")
    ok("report", "run", "--brief", "--damage", "500/t", "--question", "A long question. " * 12)
    flags = ["--headless", "--disable-gpu", "--disable-background-networking", "--host-resolver-rules=MAP * ~NOTFOUND"]
    flags += [
        f"--user-data-dir={tmp_path}/profile",
        "--print-to-pdf=brief.pdf",
        *["--no-sandbox"] * (os.geteuid() == 0),
    ]
    subprocess.run([BROWSER, *flags, (tmp_path / "run/brief.html").as_uri()], capture_output=True, timeout=120)
    assert 1 <= len(re.findall(rb"/Type /Page\b", Path("brief.pdf").read_bytes())) <= 2


@given(st.floats(1e-3, 1e11))
def test_a_figure_has_two_digits_and_stays_near_its_value(value):
    digits, _, word = rounded(value).replace(",", "").partition(" ")
    assert len(digits.replace(".", "").strip("0")) <= 2
    assert float(digits) * {"": 1, "million": 1e6, "billion": 1e9}[word] == pytest.approx(value, rel=0.05)


def test_amounts_get_units_that_suit_their_size():
    words = PlainWords({"money": "EUR", "emission": "kg CO2e"})
    assert [words.emission(kg) for kg in (62.4, 1000, 1_926_049)] == ["62 kg", "1 tonne", "1,900 tonnes"]
    assert (words.money(2_345_678), words.rate(0.0754), share(0.997)) == (
        "2.3 million euro",
        "75 euro a tonne",
        "over 99%",
    )


def test_no_series_is_flattened_by_another_and_two_dots_make_no_chart():
    points = [
        Point(x, size * x, "", name) for name, size in (("goods", 1000), ("idle", 0), ("fuel", 1)) for x in (1, 2, 3)
    ]
    panels = [{point.series for point in group} for group in charts.by_size(points)]
    assert panels == [{"goods", "idle"}, {"fuel"}] and "<svg" in charts.to_svg(charts.lines(points, "x", "y"), "chart")
    assert charts.has_two_dots(charts.lines(points[:2], "x", "y")) and not charts.has_two_dots(
        charts.lines(points, "x", "y")
    )
