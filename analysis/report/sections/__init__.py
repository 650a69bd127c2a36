"""The report's sections, in order. Each takes the `Context`, and gives None if the run's axes do not support it."""

from analysis.report.sections import other_axes, plan

SECTIONS = (other_axes.section, plan.section)
