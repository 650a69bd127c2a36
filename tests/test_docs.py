"""The manual's `sh`, `sql` and `python` blocks run as printed, but for a lower effort in sweeps.

A `bash` block needs a cluster, or is slow.
"""

import re
import shlex

import pytest
from helpers import ROOT, ask, ok

from conf.keys import KEYS

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
QUICK = ["solver.effort=0.03", "trace.tolerance=0.02", "trace.searches=16"]


def blocks(page):
    return re.findall(r"^```(sh|sql|python)\n(.*?)^```", page.read_text(), re.DOTALL | re.MULTILINE)


def anchors(page):
    headings = re.findall(r"^#+ (.*)", page.read_text(), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.fixture(scope="module")
def desk(tmp_path_factory, own_ray):
    """One folder for all pages, with the demo already swept."""
    folder = tmp_path_factory.mktemp("desk")
    for name in ("examples", "conf/study"):
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).symlink_to(ROOT / name)
    ok("sweep", "study=demo", "report=false", *QUICK, "--out", folder / "runs" / "demo")
    return folder


@pytest.mark.slow
@pytest.mark.parametrize("page", [page for page in PAGES if blocks(page)], ids=lambda page: page.name)
def test_a_page_runs_as_printed(page, desk, monkeypatch, capsys):
    monkeypatch.chdir(desk)
    for language, text in blocks(page):
        if language == "python":
            exec(text, {})
            assert capsys.readouterr().out
        elif language == "sql":
            assert len(ok("sql", "runs/demo", text, "--format", "csv").out.splitlines()) > 1, text
        else:
            for line in text.splitlines():
                command, *words = shlex.split(line, comments=True)
                assert command == "greentpp"
                words += QUICK * (words[0] == "sweep")
                assert ok(*words).out or "--output" in words, line


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for path, anchor in re.findall(r'(?:]\(|src=")(?!https:)([^)"#]*)#?([^)"]*)', page.read_text()):
        target = page.parent / path if path else page
        assert target.exists(), path
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"


def test_every_key_is_documented():
    page = (ROOT / "docs" / "studies.md").read_text()
    assert [key for key in KEYS if f"`{key}`" not in page] == []


def numbers_in(text):
    return re.findall(r"\d+(?:\.\d+)?", text.replace(",", ""))


def is_among(quoted, values):
    """Whether some value gives the quoted number, when it is rounded to the same last digit."""
    _, point, decimals = quoted.partition(".")
    last_digit = 10 ** -len(decimals) if point else 1
    return any(abs(float(value) - float(quoted)) <= last_digit / 2 * (1 + 1e-9) for value in values)


def test_the_readmes_figures_are_those_of_the_benchmarks():
    """Each row names its tables in a comment."""
    benchmarks = (ROOT / "docs" / "benchmarks.md").read_text()
    tables = dict(re.findall(r"<!-- table:(\w+) -->\n(.*?)<!-- end -->", benchmarks, re.DOTALL))
    section = (ROOT / "README.md").read_text().partition("## Figures")[2].partition("\n## ")[0]
    rows = [line.split("|")[2] for line in section.splitlines() if line.startswith("| ")][1:]
    assert rows and all(tables.values())
    for row in rows:
        result, names = re.fullmatch(r"(.*)<!-- (.*) --> ", row).groups()
        measured = numbers_in(" ".join(tables[name] for name in names.split()))
        assert [quoted for quoted in numbers_in(result) if not is_among(quoted, measured)] == [], row


@pytest.mark.slow
def test_the_worked_studys_figures_are_those_of_its_run(tmp_path, own_ray):
    page = " ".join((ROOT / "docs" / "policy.md").read_text().split())
    ok("sweep", "study=grain", "report=false", "--out", tmp_path)
    policies = ["levers=penalty,toll,subsidy,ban,coverage", "damage=200/t"]

    def check(pattern, *values, digits=2):
        """Each `#` of the pattern stands for a number of the page, exact to so many significant digits."""
        quoted = re.search(re.escape(pattern).replace(r"\#", r"([\d,]+)"), page).groups()
        for number, value in zip(quoted, values, strict=True):
            whole = number.replace(",", "")
            last_digit = 10 ** max(0, len(whole) - max(digits, len(whole.rstrip("0"))))
            assert int(whole) == pytest.approx(value, abs=last_digit / 2), (pattern, number, value)

    def by_price_on_all(rows):
        return {round(row["penalty"] * 1000): row for row in rows if row["penalty"] and row["coverage"] != "fuel"}

    appraisal = ask(tmp_path, "appraisal", *policies)
    on_all = by_price_on_all(appraisal)
    for price, row in on_all.items():
        physical = row["abated"] / 1000, row["cut"] * 100
        money = row["resource_cost"], row["net_benefit"], row["price_rise"] * 100, row["revenue"], row["consumer_loss"]
        check(f"| {price} | # | #% | # | # | #% | # | # |", *physical, *money)
    assert len(on_all) == 4 and on_all[200]["is_best"]

    on_freight = [row for row in appraisal if row not in on_all.values()]
    assert all(row["abated"] < 1000 and row["net_benefit"] <= 0 for row in on_freight)
    fuel = next(row for row in on_freight if row["coverage"] == "fuel")
    check("an order emits # t.", fuel["baseline_total_emission"] / 1000)
    check("only # t from fuel", fuel["baseline_emission"] / 1000)

    spread = by_price_on_all(ask(tmp_path, "uncertainty", *policies))[200]
    check("the best policy avoids # to # t", spread["abated_least"] / 1000, spread["abated_most"] / 1000)
    robustness = by_price_on_all(ask(tmp_path, "robustness", *policies))
    check("gains # euro on average", robustness[200]["expected"])
    check("100 euro falls behind by at most # euro", robustness[100]["max_regret"])
    assert robustness[200]["max_regret"] == 0

    caps, interest, pins = re.search(r"--total-cap (\S+) --interest (\S+) (.*?) ```", page).groups()
    years = ask(tmp_path, "market_years", f"total_cap={caps}", f"interest={interest}", *pins.split())
    prices = {(row["banking"], row["year"]): row["price"] * 1000 for row in years}
    check("a permit costs **# euro a tonne**", prices[True, 1])
    check("ends at about # euro", prices[False, 8], digits=1)
    assert prices[False, 1] < prices[True, 1]
