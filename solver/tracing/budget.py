"""How many searches a trace may spend, where the user does not say."""

from solver.options import Options

LEAST, MOST = 250, 5000
SEARCHES_OF_ONE_MARKET = 25_000_000
SECONDS, LEAST_UNDER_A_TIME_LIMIT = 600, 20


def usual_budget(markets: int, options: Options) -> int:
    """About five minutes of one core at the usual effort. A search's work grows with the cube of the markets."""
    budget = min(max(SEARCHES_OF_ONE_MARKET // markets**3, LEAST), MOST) if options.name == "qiga" else LEAST
    if options.time_limit is None:
        return budget
    return min(budget, max(LEAST_UNDER_A_TIME_LIMIT, int(SECONDS / options.time_limit)))
