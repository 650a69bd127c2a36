"""The plan of the reference cell."""

from analysis.report.parts import Context, Figure, Finding, Section
from analysis.report.words import NOISE, counted, number, shipped

WAYS = {
    "direct": "A purchaser tours the markets, and each purchase goes straight to the depot.",
    "along": "A purchaser tours the markets, and a goods vehicle follows with all that was bought.",
    "rounds": "Trucks fetch the goods in rounds. Each leaves its depot empty, and returns with its load.",
}


def section(context: Context) -> Section | None:
    if not context.has_plans:
        return None
    words, cell, question = context.words, context.reference, context.ask("reference")
    bill = cell["carbon_cost"]
    carbon = f", {'with a carbon bill' if bill > 0 else 'after a credit'} of {number(abs(bill))}" if bill else ""
    is_partial = cell["total_emission"] > cell["emission"] * (1 + NOISE)
    covered = f", of which the policy covers {number(cell['emission'])}," if is_partial else ""
    title = "The reference plan" if context.swept else "The plan"
    text = (
        f"{title} visits {counted(cell['markets_visited'], 'market')}, ships {shipped(cell['shipped'])}, "
        f"emits {words.emission(cell['total_emission'])}{covered} and pays {words.money(cell['paid_cost'])}{carbon}."
    )
    lines = {
        "Purchases": cell["purchase_cost"],
        "Travel": cell["travel_cost"],
        "Goods transport": cell["transport_cost"],
        "Allowance for uncertain costs": cell["cost"] - cell["cost_mode"],
        "Tolls less subsidies": cell["charges"],
        "Carbon bill": bill,
        "Paid cost": cell["paid_cost"],
    }
    table = [{"": name, words.title("cost"): f"{value:,.2f}"} for name, value in lines.items() if value]
    costs = Figure("costs", "What it costs", question, table=table)
    squares = "The square is the depot" if context.depots(cell) == 1 else "The squares are the depots"
    route = context.route("route", "Its route", cell, f"{squares}; grey markets are not visited.")
    finding = Finding(text, question)
    return Section("plan", title, WAYS[cell["shipped"]], [finding], [route, costs])
