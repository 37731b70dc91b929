"""The durations of the IFRS 17 amounts that move with rates."""

from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.ifrs17.incurred import Incurred
from aareport.ifrs17.settings import Ifrs17
from aareport.ifrs17.value import CashFlows, Ifrs17Liabilities, value_ifrs17

_TINY = 1e-6
Parts = dict[str, float]


@dataclass(frozen=True, eq=False)
class RateSensitivity:
    """Of `lic`, `asset`, `loss_component` and `loss_recovery`."""

    values: Parts
    falls: dict[str, Parts]
    """By the `modified` and the `effective` measure: each part's value times its duration."""

    @property
    def durations(self) -> pd.DataFrame:
        """For each part that is not zero: its durations and its `value`."""
        kept = {part: value for part, value in self.values.items() if value}
        years = {name: [falls[part] / value for part, value in kept.items()] for name, falls in self.falls.items()}
        return pd.DataFrame({**years, "value": list(kept.values())}, list(kept), dtype=float)


def _liability(moved: Incurred, base: Incurred) -> float:
    """Of the rows with cash flows. A line's structured settlements move as annuities, and the rest as the line does."""
    total, lines = float(moved.years["lic"].sum()), base.by_line
    for each, before in zip(moved.settlements, base.settlements, strict=True):
        row = each.line or each.name
        loaded = lines.at[row, "lic"] / lines.at[row, "pv"]
        carved_out = before.pv / lines.at[row, "pv"] * moved.by_line.at[row, "lic"] if each.line else 0.0
        total += each.pv * loaded - carved_out
    return total


def _parts(valued: Ifrs17Liabilities, base: Ifrs17Liabilities) -> Parts:
    found = {}
    if valued.incurred and base.incurred:
        found = {
            "lic": _liability(valued.incurred, base.incurred),
            "asset": float(valued.incurred.years["asset"].sum()),
        }
    if valued.coverage is not None:
        found |= {name: float(valued.coverage[name].sum()) for name in ("loss_component", "loss_recovery")}
    return found


def measure_durations(
    context: Context, section: Ifrs17, flows: CashFlows, valued: Ifrs17Liabilities, stress: float, shift: float
) -> RateSensitivity:
    """Revalues each part, with its risk adjustment, on curves moved by `shift` from those of `valued`."""

    def at(change: float) -> Parts:
        return _parts(
            value_ifrs17(replace(context, findings=[]), section, flows, stress + change, has_prior=True), valued
        )

    if valued.incurred:
        _check_settlements(context, valued.incurred)
    values, falls = _parts(valued, valued), {}
    for name, change in (("modified", _TINY), ("effective", shift)):
        lower, higher = at(-change), at(change)
        falls[name] = {part: (lower[part] - higher[part]) / (2 * change) for part in values}
    if valued.incurred and (table := valued.incurred.claims.external_table):
        # Amounts valued by others take their given duration, or else that of the other lines.
        for line, given in valued.incurred.claims.external_durations.items():
            if np.isnan(given) and not values["lic"]:
                raise table.error(f"{line} has no `duration`; expected one, since no other line has")
            years = {name: each["lic"] / values["lic"] if np.isnan(given) else given for name, each in falls.items()}
            for part in ("lic", "asset"):
                values[part] += (amount := valued.incurred.by_line.at[line, part])
                for name, each in falls.items():
                    each[part] += amount * years[name]
    if section.paid_recoverable:  # it is due now
        values["asset"] += section.paid_recoverable
    if group := valued.group_contracts:
        values |= {part: values.get(part, 0.0) + amount for part, amount in group.at_shift(0.0).items()}
        for name, change in (("modified", _TINY), ("effective", shift)):
            lower, higher = group.at_shift(-change), group.at_shift(change)
            falls[name] |= {
                part: falls[name].get(part, 0.0) + (lower[part] - higher[part]) / (2 * change) for part in lower
            }
    return RateSensitivity(values, falls)


def _check_settlements(context: Context, incurred: Incurred) -> None:
    for line in dict.fromkeys(each.line for each in incurred.settlements if each.line):
        if (value := sum(each.pv for each in incurred.settlements if each.line == line)) > incurred.by_line.at[
            line, "pv"
        ]:
            message = f"their value under IFRS 17, {context.money(value)}, is more than the claims of {line}"
            raise context.error("duration.structured_settlements", message)
