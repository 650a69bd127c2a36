"""Why a run's policies cannot all be appraised, and the sweeps that would fill in the figures."""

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
    swept = [study for study in run.studies if any(axes.column_of.get(key) in POLICY for key in study["axes"])]
    if without_losses:
        text = (
            f"An earlier release stored {counted(without_losses, 'cell')} without the loss to consumers, so a policy that "
            "moves the demand has no known cost and is not ranked. To fill it in, run the same sweep again:"
        )
        notes.append(Note(text, list(dict.fromkeys(command_again(axes, study) for study in run.studies))))
    if without_baseline:
        text = f"The baseline with no policy is missing for {counted(without_baseline, 'cell')}, so what their policy avoids and costs is not known."
        commands = [
            command_again(
                axes,
                study,
                None if study in swept else f"policy.penalty=0,{study['config'].get('policy.penalty') or 1}",
            )
            for study in run.studies
        ]
        notes.append(Note(f"{text} To get it, run:", list(dict.fromkeys(commands))))
    return notes
