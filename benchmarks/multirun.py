"""The same solver under Hydra's own --multirun, one job for each cell."""

import json
from pathlib import Path

import hydra
from hydra.core.config_store import ConfigStore
from hydra.core.hydra_config import HydraConfig

from benchmarks.cases import load
from solver import Options, Setting, solve

ConfigStore.instance().store("cell", {"penalty": 0.0, "effort": 1.0})
CASE = load(None)


@hydra.main(version_base=None, config_name="cell")
def main(cell) -> None:
    result = solve(CASE, Setting(penalty=cell.penalty, shipping="direct"), Options(effort=cell.effort))
    Path(HydraConfig.get().runtime.output_dir, "paid.json").write_text(json.dumps(result.figures.paid_cost))


if __name__ == "__main__":
    main()
