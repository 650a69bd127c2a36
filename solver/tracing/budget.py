"""How many searches a trace may spend, where the user does not say."""

from solver.options import Options

LEAST, MOST = 250, 5000


def usual_budget(markets: int, options: Options) -> int:
    """About five minutes of one core at the usual effort. A search's work grows with the cube of the markets."""
    budget = min(max(25_000_000 // markets**3, LEAST), MOST) if options.name == "qiga" else LEAST
    return budget if options.time_limit is None else min(budget, max(20, int(600 / options.time_limit)))
