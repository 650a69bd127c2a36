"""Why a run's policies cannot all be appraised, and the sweeps that would fill in the figures."""

from typing import Any

from analysis.report.tracing_notes import Note, command_again
from analysis.report.words import counted
from analysis.run.axes import Axes
from analysis.run.columns import POLICY

RANKINGS = ("appraisal", "best_policy", "robustness", "uncertainty", "equal_abatement", "instrument_levels")
"""The named queries that need those figures."""


def appraisal_notes(axes: Axes) -> list[Note]:
    run, notes = axes.run, []
    without_losses, without_baseline = run.row(
        "SELECT count(*) FILTER (consumer_loss IS NULL), count(*) FILTER (baseline_cost IS NULL) "
        f"{axes.cells} AND paid_cost IS NOT NULL"
    )
    if without_losses:
        text = (
            f"An earlier release stored {counted(without_losses, 'cell')} without the loss to consumers, so a policy "
            "that moves the demand has no known cost and is not ranked. To fill it in, run the same sweep again:"
        )
        notes.append(Note(text, list(dict.fromkeys(command_again(axes, study) for study in run.studies))))
    if without_baseline:
        text = (
            f"The baseline with no policy is missing for {counted(without_baseline, 'cell')}, so what the policy "
            "avoids and costs there is not known. To get it, run:"
        )
        notes.append(Note(text, list(dict.fromkeys(_with_baseline(axes, study) for study in run.studies))))
    return notes


def _with_baseline(axes: Axes, study: dict[str, Any]) -> str:
    """A study gets its baselines if it sweeps a policy."""
    if any(axes.column_of.get(key) in POLICY for key in study["axes"]):
        return command_again(axes, study)
    return command_again(axes, study, f"policy.penalty=0,{study['config'].get('policy.penalty') or 1}")
