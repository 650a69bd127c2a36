import json

from seeded_plans import RECORD, fingerprints

from solver.options import ALGORITHM_VERSION


def test_seeded_plans_change_only_with_the_algorithms_version():
    """Stored searches are reused by version, so a folder would else mix the plans of two algorithms."""
    recorded = json.loads(RECORD.read_text())
    assert recorded["algorithm_version"] == ALGORITHM_VERSION, "Run tests/seeded_plans.py to record this version."
    assert fingerprints() == recorded["plans"], "Plans have changed. Raise ALGORITHM_VERSION in solver/options.py."
