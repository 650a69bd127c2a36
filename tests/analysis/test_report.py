import csv
import json
import os
import re
import shutil
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import openpyxl
import pytest
from helpers import BROWSER, DATA, ROOT, ask, ok, refusal, rows

from analysis.report.sections.uncertainty import other_winners
from pipeline import sweep

EVIL = "<script>console.error('ran')</script><img src=x>\"'&{{7*7}}"
PROBE = """<script>
const charts = [...document.querySelectorAll("main figure svg")].map((svg) => svg.getBoundingClientRect());
const mark = document.querySelector("[data-tip]");
mark.dispatchEvent(new PointerEvent("pointerover", {bubbles: true}));
const shownTip = !tip.hidden && tip.textContent == mark.dataset.tip;
const menu = [...document.querySelectorAll("#policy label")].find((each) => each.firstChild.data == "Alpha").lastChild;
const figure = document.getElementById("figure-emission-penalty"), first = menu.selectedIndex;
const choose = (index) => { menu.selectedIndex = index; menu.dispatchEvent(new Event("change")); };
const visible = () => [...figure.querySelectorAll("svg")].filter((svg) => svg.getClientRects().length);
const written = visible()[0];
choose(1 - first);
const moved = {
  alpha: menu.value,
  swapped: visible().length == 1 && visible()[0] != written,
  tips: [...visible()[0].querySelectorAll("[data-tip]")].map((dot) => dot.dataset.tip),
  lead: document.querySelectorAll("#appraisal .redrawn circle").length,
  broken: /NaN|undefined/.test([...document.querySelectorAll(".redrawn")].map((part) => part.innerHTML).join()),
  overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
};
choose(first);
console.log("PROBE " + JSON.stringify({
  moved,
  restored: visible().length == 1 && visible()[0] == written,
  charts: charts.length,
  smallest: Math.min(...charts.map((box) => Math.min(box.width, box.height))),
  bare: [...document.querySelectorAll("figure svg")].filter((svg) => !svg.querySelector("[data-tip]")).length,
  tip: shownTip,
  overflow: document.documentElement.scrollWidth - document.documentElement.clientWidth,
  requests: performance.getEntriesByType("resource").length,
  foreign: document.querySelectorAll("img, main script, article script").length,
  title: document.querySelector("h1").textContent,
}) + " END");
</script>"""


@pytest.fixture(scope="module")
def hostile(own_ray, tmp_path_factory):
    """A run whose every name is markup or a formula."""
    home = tmp_path_factory.mktemp("hostile")
    case = json.loads((DATA / "cases/trucks-7-2.json").read_text())
    case["name"], case["places"][1:3], case["items"][0]["name"] = EVIL, [EVIL, "=1+1"], "@" + EVIL
    case["goods_vehicles"][0]["name"], case["units"] = EVIL, {"money": "<b>"}
    del case["coordinates"]
    (home / "case.json").write_text(json.dumps(case))
    words = ["policy.penalty=0,1,5", "policy.cap=100,200", "risk.measure=possibility,necessity", "risk.alpha=0,1"]
    words += [
        "policy.max_emission=null,10",
        "substitution.own=0,0.1",
        "substitution.pairs=[rice,oil]",
        "solver.effort=0.1",
    ]
    return Path(sweep(*words, files=home / "case.json", out=home / "run"))


@pytest.mark.skipif(not BROWSER, reason="needs Chromium on the PATH")
@pytest.mark.parametrize("width", [1200, 500])
def test_a_browser_draws_the_charts_with_no_error_and_no_request(hostile, tmp_path, width):
    page = tmp_path / "probed.html"
    page.write_text((hostile / "report.html").read_text().replace("</body>", PROBE + "</body>"))
    flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-sync"
    flags += " --disable-component-update --enable-logging=stderr --dump-dom" + " --no-sandbox" * (os.geteuid() == 0)
    more = [
        "--host-resolver-rules=MAP * ~NOTFOUND",
        f"--user-data-dir={tmp_path}/profile",
        f"--window-size={width},900",
    ]
    log = subprocess.run(
        [BROWSER, *flags.split(), *more, page.as_uri()], capture_output=True, text=True, timeout=120
    ).stderr
    messages = [line for line in log.splitlines() if ":CONSOLE" in line and "source: chrome" not in line]
    (only_message,) = messages  # A blocked request would log one too.
    seen = json.loads(re.search(r"PROBE (.*) END", only_message)[1])
    assert seen.pop("charts") == len(list(hostile.glob("figures/*.svg"))) > 8 and seen.pop("smallest") > 50
    moved, cell = seen.pop("moved"), ask(hostile, "reference")[0]
    held = [
        f"{key}={cell[key]}".replace("None", "null") for key in ("cap", "max_emission", "measure", "own_elasticity")
    ]
    curve = ask(hostile, "curve", "axis=penalty", f"alpha={moved.pop('alpha')}", *held)
    drawn = [float(tip.rpartition(" ")[2].replace(",", "")) for tip in moved.pop("tips")]
    assert drawn == pytest.approx([row["emission"] for row in curve]) and moved.pop("lead") > 1
    assert moved == {"swapped": True, "broken": False, "overflow": 0}
    assert seen == {
        "restored": True,
        "bare": 0,
        "tip": True,
        "overflow": 0,
        "requests": 0,
        "foreign": 0,
        "title": f"Cap and trade for {EVIL}",
    }


def test_names_stay_text_in_the_page_the_charts_and_exported_tables(hostile):
    page = (hostile / "report.html").read_text()
    assert page.count("<script") == 1 and "<img" not in page and not re.search(r'(src|href)="(?!#|data:)', page)
    for chart in hostile.glob("figures/*.svg"):
        assert not [node for node in ElementTree.parse(chart).iter() if node.tag.endswith(("script", "img"))]
    exported = ok("sql", hostile, "SELECT place, -1 FROM places", "--format", "csv").out
    for text in (exported, (hostile / "figures/route.csv").read_text()):
        assert {"'=1+1", EVIL} <= {row[0] for row in csv.reader(text.splitlines())}
    assert exported.splitlines()[1] == "depot,-1"


def test_the_report_says_once_what_it_holds_and_what_has_no_plan(hostile):
    page = (hostile / "report.html").read_text()
    assert page.count("cap 100, emission limit none, risk measure necessity") == 1 and "48 cells" in page
    assert page.count("<code>greentpp sql") == page.count("<summary>Command</summary><code>greentpp sql") > 8


def test_a_held_value_moves_the_reference_cell_and_leaves_out_nothing(hostile):
    shutil.copytree(hostile, "run")
    page = Path(
        ok("report", "run", "cap=200", "penalty=5", "--title", EVIL, "--question", "Why, & <i>?").out.strip()
    ).read_text()
    assert "cap 200" in page.partition("reference cell</b>")[2][:200] and "Why, &amp; &lt;i&gt;?" in page
    for name in ("frontier", "map-state", "appraisal"):
        assert Path(f"run/figures/{name}.csv").read_text() == (hostile / f"figures/{name}.csv").read_text()
    command = re.search(r'figure-emission-penalty".*?<code>(.*?)</code>', page, re.DOTALL)[1].replace("DIR", "run")
    assert (
        ok(*command.split()[1:], "--format", "csv").out.split()
        == Path("run/figures/emission-penalty.csv").read_text().split()
    )


def test_the_report_opens_with_a_few_findings_and_offers_its_tables_as_a_workbook(hostile):
    page = (hostile / "report.html").read_text()
    findings = re.findall(r"<li>(.*?)<small>(.*?)</small>", page, re.DOTALL)
    assert 1 <= len(findings) <= 4 and all(re.search(r"\d", text) and sure.strip() for text, sure in findings)
    book = openpyxl.load_workbook(hostile / "tables.xlsx")
    listed = {row[0] for row in book["Contents"].values if row[1]} - {"Sheet"}
    assert listed == set(book.sheetnames[1:]) >= {"Sources", "Settings", "The fleet"}
    cells = [cell for sheet in book for row in sheet for cell in row]
    assert {"=1+1", EVIL} <= {cell.value for cell in cells} and all(cell.data_type != "f" for cell in cells)


def test_a_sweep_of_limits_does_not_speak_of_prices(own_ray):
    words = ["fleet=freight", "instance.weight=50", "fleet.goods_vehicles.8t-diesel.capacity=3000", "solver.effort=0.1"]
    page = Path(sweep(*words, "policy.max_emission=null,60,40,5"), "report.html").read_text()
    body = re.sub(r"<code>.*?</code>|<[^>]*>", " ", page[page.index("<article") : page.index('<section id="inputs"')])
    assert "The tightest limit" in body and not re.findall(r"(?i)carbon price|penalty|from price|some price", body)
    assert "3,000†" in page and "200*" in page and "MATSim" in page and "are invented" in page


def test_a_price_beyond_the_sweep_is_said_to_be_and_a_target_gets_its_price(own_ray):
    page = Path(
        sweep("policy.penalty=0/t,10/t", "report.target=0.1", files=ROOT / "examples/markets.csv"), "report.html"
    ).read_text()
    assert "No policy studied cuts emission by 10% or more." in page
    assert "The swept prices end at 10 EUR per tonne, and none of them buys a cut." in page
    assert "A cut of 10% needs a price of 292.9 EUR per tonne." in page


def test_the_selectors_data_is_thinned_to_fit(hostile, monkeypatch):
    shutil.copytree(hostile, "run")
    monkeypatch.setattr("analysis.report.selectors.MOST_NUMBERS", 40)
    page = Path(ok("report", "run").out.strip()).read_text()
    (grid,) = json.loads(re.search(r"const DESIGNS = (.*);", page)[1])
    assert 1 < len(grid["cells"]["emission"]) < 96 and None not in grid["cells"]["emission"][:1]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("words", "sentence"),
    [
        ([], "The plan visits"),
        (
            ["instance.availability=[0,1]", "policy.penalty=0,1"],
            "No cell has a plan. The commonest reason: rice is short",
        ),
        (["instance.demand=[0,0]", "policy.penalty=0,1", "seed=0,1"], "visits 0 markets"),
        (["fleet=classic", "policy.penalty=0,1", "shipping=direct,along"], "no price buys a cut"),
        (["policy.cap=900,950,1000", "policy.penalty=1,2,3", "design.zip=[policy.cap,policy.penalty]"], "Paired with"),
        (["fleet=freight", "instance.weight=99", "instance.seed=1,2", "policy.penalty=0,1"], "The 2 firms then emit"),
        (["substitution.own=interval(0,1)", "policy.penalty=interval(0,1)", "design.samples=6"], "sampled with it"),
    ],
)
def test_odd_runs_get_a_sensible_report(own_ray, words, sentence):
    page = Path(sweep(*words, "solver.effort=0.1"), "report.html").read_text()
    assert sentence in page and not re.search(r"\b(None(?! of)|nan|NaN|undefined)\b", page)


def test_a_format_1_folder_opens_whole(tmp_path):
    shutil.copytree(DATA / "run-format-1", "run")
    counts = "SELECT count(*) n, round(sum(paid_cost), 4) paid, (SELECT sum(units) FROM purchases) units FROM results"
    saved = rows("run", counts)
    shutil.rmtree("run/tables")
    assert saved == rows("run", counts) == [{"n": 8, "paid": 97922.3976, "units": 760}]
    assert "finished: 8 of 8 cells (4 feasible, 4 infeasible)" in ok("status", "run").out
    assert ok("report", "run").code == 0
    (tmp_path / "run/greentpp.json").write_text('{"format": 99}')
    assert "Upgrade greentpp" in refusal("status", "run")


def test_a_search_that_is_noisier_than_the_tolerance_is_said_to_be(own_ray):
    folder = sweep("instance.markets=20", "policy.penalty=0,1", "solver=sga", "solver.effort=0.01", "trace.searches=12")
    assert ask(folder, "traces")[0]["shortfall"] > 0.001
    assert "the curves may still miss better plans" in Path(folder, "report.html").read_text()


@pytest.mark.parametrize(
    ("folder", "figures", "depots"),
    [
        ("run-format-2", {"n": 4, "paid": 56667.7145, "abated": 223.7998, "charges": 0, "measured": 0}, 1),
        ("run-format-3", {"n": 3, "paid": 27565.4463, "abated": 115.4242, "charges": 7.5986, "measured": 3}, 2),
    ],
)
def test_a_folder_of_a_later_format_opens_whole(folder, figures, depots):
    shutil.copytree(DATA / folder, "run")
    counts = """SELECT count(*) n, round(sum(paid_cost), 4) paid, round(sum(abated), 4) abated,
        round(sum(charges), 4) charges, count(baseline_noise) measured FROM appraisal"""
    saved = rows("run", counts)
    shutil.rmtree("run/tables")
    assert saved == rows("run", counts) == [figures]
    stops = "SELECT max(round) > 1 AS several, count(DISTINCT depot) AS depots FROM stops"
    assert rows("run", stops) == [{"several": True, "depots": depots}]
    assert ok("report", "run").code == 0 and ask("run", "traces")[0]["state"] == "traced"


def test_a_sampled_study_opens_with_its_median_and_says_where_the_target_is_missed(own_ray):
    words = ["fleet=freight", "instance.markets=5", "instance.weight=100", "instance.width=300", "shipping=direct"]
    words += [
        "fleet.daily_distance=interval(50,400)",
        "design.samples=16",
        "policy.penalty=0,0.3,0.6",
        "trace.searches=0",
    ]
    page = Path(sweep(*words, "report.target=0.2"), "report.html").read_text()
    brief, annex = page.split('<section id="annex"')
    assert "the middle values of 16 situations" in brief and "In four of five situations" in brief
    assert "The target of 20% is met in" in annex and "The cut falls short of 20%" in annex


@pytest.mark.parametrize(
    ("decile", "regret", "said"),
    [("a", "a", ["there too"] * 2), ("b", "a", ["with b", "with a"]), ("b", "b", ["with b", "there too"])],
)
def test_there_too_means_the_policy_that_was_named_last(decile, regret, said):
    rows = [{"name": n, "rank_worst_decile": 1 + (n != decile), "rank_regret": 1 + (n != regret)} for n in "ab"]
    assert re.findall(r"there too|with \w", other_winners(rows, lambda row: row["name"])) == said
