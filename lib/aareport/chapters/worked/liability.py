"""The duration of one line's net claim liabilities (Duration, Appendix A)."""

import math
from dataclasses import dataclass

import numpy as np
import pandas as pd

from aareport.assets.settlements import project_settlements
from aareport.chapters.bases import NOTES
from aareport.chapters.steps import Blocks, step
from aareport.chapters.worked.case import MADE_UP, Case, Item, chosen_line, statement
from aareport.exhibits import Column, Exhibit, Text, ref
from aareport.finance import Curve, Floats
from aareport.valuation import Valuation
from aareport.words import paragraph, percent, say

_MOST_YEARS = 15  # for the payments to be printed in the chapter


@dataclass(frozen=True, eq=False)
class LiabilityCase(Case):
    """One line's net claim payments, without provisions. `figure` is their effective duration."""

    years: list[int]
    times: Floats
    payments: Floats
    """A row for each accident year."""
    rates: list[Curve]
    """Each accident year's discount rate."""
    shift: float

    def present_values(self, change: float = 0.0) -> Floats:
        """Each year's payments, discounted at rates that are moved by `change`."""
        factors = np.array([rate.shifted(change).discount(self.times) for rate in self.rates])
        return (self.payments * factors).sum(axis=0)


def liability_case(v: Valuation, line: str | None = None) -> LiabilityCase:
    """The payments of one line. Default: that of `report.worked`, or the one with the most net claims."""
    if not (v.claims and v.duration and v.duration.claims is not None):
        return _made_up()
    projection = v.claims.projection
    sizes = {name: float(projection.flows.net[rows].sum()) for name, rows in projection.rows.items()}
    sizes = {name: size for name, size in sizes.items() if abs(size) > 1e-9}
    if not sizes:
        return _made_up()
    line = chosen_line(v, line, sizes)
    rows = projection.rows[line]
    payments = projection.flows.net[rows]
    year_count = int(np.flatnonzero(payments.any(axis=0)).max()) + 1
    return LiabilityCase(
        subject=line,
        figure=float(v.duration.claims.at[line, "effective"]),
        years=list(projection.years[:year_count]),
        times=projection.flows.times[:year_count],
        payments=payments[:, :year_count],
        rates=[v.claims.assumptions.net_rate[row] for row in rows],
        shift=v.duration.shift,
    )


def _made_up() -> LiabilityCase:
    return LiabilityCase(
        subject=MADE_UP,
        figure=math.nan,
        years=[1, 2, 3],
        times=np.array([0.5, 1.5, 2.5]),
        payments=np.array([[500.0, 300.0, 200.0]]),
        rates=[Curve.flat(0.04)],
        shift=0.001,
    )


@step("duration.claims", reporting_basis=NOTES)
def worked_liability(v: Valuation, _: pd.DataFrame) -> Blocks:
    """One line's claim payments, and their Macaulay and effective durations, tied out (Duration, Appendix A)."""
    example = liability_case(v)
    if not example.is_valued:
        return
    introduction = say(
        "The net claim payments of {line} are discounted at the valuation’s rate, without its margin ({exhibit}).",
        line=example.subject,
        exhibit=ref("worked.liability_payments"),
    )
    settlements = v.params.duration.structured_settlements if v.params.duration else None
    if settlements and any(settlement.line == example.subject for settlement in project_settlements(settlements)):
        included = say(
            "The present value here includes the line’s structured settlements, which have their own row above."
        )
        introduction = paragraph([introduction, included])
    yield Text(introduction)
    present_values = example.present_values()
    yield _payments(example, present_values)

    pv = float(present_values.sum())
    weighted_by_time = float(example.times @ present_values)
    at_lower_rates = float(example.present_values(-example.shift).sum())
    at_higher_rates = float(example.present_values(example.shift).sum())
    effective = (at_lower_rates - at_higher_rates) / (2 * example.shift * pv)
    shift = percent(example.shift)
    items = [
        Item("pv", say("(a) Present value"), pv),
        Item("weighted", say("(b) Present value weighted by time"), weighted_by_time),
        Item("macaulay", say("(c) Macaulay duration: b / a"), weighted_by_time / pv, "number4"),
        Item("down", say("(d) Present value at rates {shift} lower", shift=shift), at_lower_rates, "number2"),
        Item("up", say("(e) Present value at rates {shift} higher", shift=shift), at_higher_rates, "number2"),
        Item("effective", say("Effective duration: (d − e) / (2 × {shift} × a)", shift=shift), effective, "number4"),
    ]
    title = say("Worked example: the duration of the claims of {line}", line=example.subject)
    yield statement("worked.liability", title, items, example)


def _payments(example: LiabilityCase, present_values: Floats) -> Exhibit:
    """Each year's payments, their present value, and that value weighted by time."""
    by_year = {"time": example.times, "payment": example.payments.sum(axis=0), "pv": present_values}
    columns = [
        Column("time", say("Years to payment"), "number2"),
        Column("payment", say("Payment")),
        Column("pv", say("Present value")),
        Column("weighted", say("Weighted by time"), formula="time * pv"),
    ]
    return Exhibit.from_frame(
        "worked.liability_payments",
        say("Worked example: the claim payments of {line}", line=example.subject),
        pd.DataFrame(by_year, index=example.years),
        columns,
        row_header=say("Year"),
        detail=len(example.years) > _MOST_YEARS,
    )
