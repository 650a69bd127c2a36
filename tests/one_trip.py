"""A case so small that every figure can be worked out by hand."""

import html
import json
import re
from pathlib import Path

from pipeline import sweep

# A buyer drives 100 km. Against diesel, the hybrid avoids 40 kg for 10 euro, and the electric car 70 kg for 40 euro.
# So a carbon price brings in the hybrid at 0.25 and the electric car at 1, and a toll or a subsidy the latter at 0.4.
CARS = [
    {"name": "diesel", "cost": {"per_distance": 1}, "emission": {"per_distance": 1}},
    {"name": "hybrid", "cost": {"per_distance": 1.1}, "emission": {"per_distance": 0.6}},
    {"name": "electric", "energy": "power", "cost": {"per_distance": 1.4}, "emission": {"per_distance": 0.3}},
]
LEVELS = ["policy.penalty=0,0.3,1.2", "policy.toll=0,0.2,0.5", "policy.subsidy=0,0.5", "policy.ban=[],[diesel]"]


def swept(folder, cars, *words):
    """The buyer needs 100 units at 10 euro, each of which emitted 10 kg."""
    case = {"name": "buyer", "places": ["depot", "m"], "distance": [[0, 50], [50, 0]], "travel_vehicles": cars}
    case |= {"items": [{"name": "x", "demand": 100}], "price": [[0], [10]], "available": [[0], [100]]}
    (folder / "case.json").write_text(json.dumps(case | {"units": {"money": "EUR", "emission": "kg CO2e"}}))
    return sweep(*words, "solver=exact", "shipping=direct", files=folder / "case.json", out=folder / "run")


def text_of(folder, name="report.html"):
    page = Path(folder, name).read_text()
    return " ".join(
        html.unescape(re.sub(r"<script.*?</script>|<style.*?</style>|<[^>]*>", " ", page, flags=re.DOTALL)).split()
    )
