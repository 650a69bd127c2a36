"""The green Traveling Purchaser Problem: a case and a setting in, a plan out."""

from solver.model.case import Case, Formula, Item, Vehicle
from solver.model.evaluate import InvalidPlan, evaluate
from solver.model.plan import Figures, Plan, Result, Stop
from solver.model.setting import Setting
from solver.options import Options
from solver.solving import solve

__all__ = [
    "Case",
    "Figures",
    "Formula",
    "InvalidPlan",
    "Item",
    "Options",
    "Plan",
    "Result",
    "Setting",
    "Stop",
    "Vehicle",
    "evaluate",
    "solve",
]
