"""The record of what was asked: the command, the resolved config and the versions."""

import json
import platform
from datetime import UTC, datetime
from importlib.metadata import version
from typing import Any

import numpy as np

from analysis.run_format.folder import Folder, content_name
from conf.keys import KEYS, Scope
from pipeline.cells.design import FILE, is_setup_key
from pipeline.cells.grid import Grid
from pipeline.config.overrides import Interval
from pipeline.hashing import digest
from solver.options import ALGORITHM_VERSION

PACKAGES = ("greentpp", "numpy", "numba", "highspy", "scipy", "ray", "hydra-core", "pyarrow", "duckdb")
OWN_COLUMNS = (FILE, "instance.seed", "instance.availability", "fleet", "solver")
_OF_TEXT = ("substitution.pairs", "instance.demand", "instance.goods_emission")
LISTED = 200
"""Longer axes are recorded by their ends. The cells hold every value."""


def store_study(folder: Folder, grid: Grid, command: str) -> None:
    study, first = grid.study, grid.setups[0].settings()
    axes: dict[str, Any] = {}
    config = {key: first.get(key, spec.default) for key, spec in KEYS.items() if spec.scope is not Scope.RUN}
    columns, alternatives = {}, []
    for block in grid.blocks:
        alternatives += [{key: block.defaults[key] for key in each.columns} for each in block.alternatives]
        for key, values in block.axes.items():
            plain = [str(study.files[index]) for index in values] if key == FILE else _plain(values)
            if isinstance(given := study.given.get(key), Interval):
                axes[key] = {"sampled": [given.low, given.high], "values": len(values)}
                axes[key] |= {"log": True} if given.log else {}
            elif len(values) > 1 or block.alternatives:
                axes[key] = plain if len(values) <= LISTED else _ends(plain) | {"values": len(values)}
            else:
                config[key] = plain[0]
            if is_setup_key(key) and key not in OWN_COLUMNS:
                columns[key] = _column_type(key, [*plain, block.defaults.get(key)])
    recorded = ("design.", "trace.", "baseline.", "study", "report.")
    config |= {key: study.run_setting(key) for key in KEYS if key.startswith(recorded)}
    record = {
        "config": {key: value for key, value in config.items() if key not in axes},
        "axes": axes,
        **({"alternatives": alternatives} if alternatives else {}),
        "columns": columns,
        "cells": grid.size,
        **({"warnings": study.warnings} if study.warnings else {}),
        "instances": names if len(names := sorted({setup.name for setup in grid.setups})) <= LISTED else None,
        "cases": f"{digest(sorted(setup.settings_id for setup in grid.setups)):016x}",
        "versions": {"algorithm": ALGORITHM_VERSION, "python": platform.python_version()}
        | {p: version(p) for p in PACKAGES},
    }
    name = f"studies/{content_name(json.dumps(record, sort_keys=True).encode())}.json"
    if not folder.has(name):
        stamp = {"command": command, "started": datetime.now(UTC).isoformat(timespec="microseconds")}
        folder.write(name, json.dumps(stamp | record, indent=1).encode())


def _plain(values: Any) -> list[Any]:
    if isinstance(values, np.ndarray):
        return (values if len(values) <= LISTED else values[[0, -1]]).tolist()
    return list(values)


def _ends(values: list[Any]) -> dict[str, Any]:
    are_numbers = all(isinstance(value, int | float) for value in values)
    return {"from": min(values), "to": max(values)} if are_numbers else {"from": values[0], "to": values[-1]}


def _column_type(key: str, values: list[Any]) -> str:
    if not all(type(value) in (int, float) or value is None for value in values):
        return "VARCHAR"
    if key in KEYS and getattr(KEYS[key].check, "whole", False):
        return "BIGINT"
    return "VARCHAR" if key in _OF_TEXT else "DOUBLE"
