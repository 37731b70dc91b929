"""The incurred claims that other actuaries valued, under IFRS 17."""

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.finance.arrays import filled
from aareport.ifrs17.amounts import Columns
from aareport.ifrs17.risk import ceded_risk_adjustments
from aareport.ifrs17.settings import Ifrs17
from aareport.inputs.tables import Table
from aareport.words import listed, say


def value_external(
    context: Context, section: Ifrs17, external: dict[str, pd.DataFrame], margin_of_other_lines: float
) -> Columns:
    """Each line's amounts as `ifrs17.external` gives them, or else the present value that its actuary gave.

    That present value takes the margin set for its line, or else `margin_of_other_lines`.
    """
    risk = section.risk_adjustment
    lines = external["gross"].index.tolist()
    amounts = {
        "undiscounted": external["gross"]["undiscounted"].to_numpy(copy=True),
        "pv": external["gross"]["pv"].to_numpy(copy=True),
        "ceded_undiscounted": external["ceded"]["undiscounted"].to_numpy(copy=True),
        "ceded_pv": external["ceded"]["pv"].to_numpy(copy=True),
    }
    margins = np.full(len(lines), np.nan)
    if risk.method == "margin" and risk.margin:
        margins = np.array([risk.margin.get(line, context.calendar.year) for line in lines], float)
    amounts["risk_adjustment"] = np.abs(amounts["pv"]) * filled(margins, margin_of_other_lines)
    amounts["ceded_risk_adjustment"] = ceded_risk_adjustments(risk, lines, amounts, np.sign(amounts["ceded_pv"]))

    lines_given = []
    if section.external:
        lines_given = section.external.frame["line"].tolist()
        _overwrite_with_given(section.external, lines, amounts)
    _check_external(context, lines, lines_given, amounts)
    return amounts


def _overwrite_with_given(table: Table, lines: list[str], amounts: Columns) -> None:
    """Puts each amount that the table gives in its place. A line that is reinsured must give its ceded ones."""
    given = table.arrays()
    rows = [lines.index(line) for line in given.pop("line")]
    is_reinsured = amounts["ceded_pv"][rows] != 0
    for column in ("ceded_pv", "ceded_risk_adjustment"):
        is_lacking = np.isnan(given[column]) & is_reinsured
        table.refuse(is_lacking, column, "no value; expected one, since {line} is reinsured")
    for column, given_amounts in given.items():
        amounts[column][rows] = filled(given_amounts, amounts[column][rows])


def _check_external(context: Context, lines: list[str], lines_given: list[str], amounts: Columns) -> None:
    """Refuses a line that has no risk adjustment, and warns of those whose amounts were not given under IFRS 17."""
    lacking_risk = np.array(lines)[np.isnan(amounts["risk_adjustment"])].tolist()
    if lacking_risk:
        message = f"expected a row for {listed(lacking_risk)}, since no other line has a risk adjustment"
        raise context.error("ifrs17.external", message)
    lines_kept = [line for line in lines if line not in lines_given]
    if lines_kept:
        text = say(
            "For {lines}, the other actuary’s present value is kept, with a risk adjustment like that of the other "
            "lines.",
            lines=listed(lines_kept),
        )
        advice = say("Give the amounts on this basis in ifrs17.external.")
        context.find("ifrs17.external", "warning", text, advice=advice)
