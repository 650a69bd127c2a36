"""Markdown tables, written between markers in the docs."""

import re
from collections.abc import Iterable, Sequence

from benchmarks.cases import ROOT


def table(header: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    lines = [header, ["---"] * len(header), *rows]
    return "\n".join("| " + " | ".join(map(str, line)) + " |" for line in lines)


def share(value: float) -> str:
    return f"{round(100 * value, 3) + 0.0:.3f}%"


def publish(name: str, text: str) -> None:
    """Replace what stands between `<!-- table:name -->` and `<!-- end -->` in any page."""
    block = re.compile(rf"(<!-- table:{name} -->\n).*?(<!-- end -->)", re.DOTALL)
    pages = [page for page in (ROOT / "docs").glob("*.md") if block.search(page.read_text())]
    if not pages:
        raise SystemExit(f"No page in docs/ has the marker <!-- table:{name} -->.\n{text}")
    for page in pages:
        page.write_text(block.sub(lambda found: f"{found[1]}{text}\n{found[2]}", page.read_text()))
