"""Expected loss ratios, derived from experience (Premium Liabilities, section 2)."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import Literal, NamedTuple

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.finance import Floats
from aareport.finance.arrays import filled, ratio
from aareport.inputs.tables import Table
from aareport.premium.liabilities import Cells, Columns
from aareport.premium.settings import Premium
from aareport.reserving.bases import on_basis
from aareport.reserving.on_level import on_level_experience, years_since_accident
from aareport.reserving.value import Developed

# Each load, and its value where none is given.
LOADS = {"catastrophe_load": 0.0, "large_loss_load": 0.0, "seasonality": 1.0}
_BASES = ("net", "gross")
# Under proportional treaties, rounding in the triangles leaves the gross loss ratio within this share of the net.
_ROUNDING = 0.005


class GrossOverNet(NamedTuple):
    """How a line's triangles compare its gross loss ratio with its net one."""

    factor: float
    """The gross ratio over the net."""
    added: float
    """What that factor adds to the line's net loss ratio, before any stress."""
    is_selected: bool
    """Whether that net ratio was given, and not derived from experience."""


@dataclass(frozen=True, eq=False)
class LossRatios:
    """Past years' experience at the level of the unearned premium, and the ratios that it indicates."""

    experience: Cells
    by_line: dict[str, dict[str, dict[str, float]]]
    """By basis, net first, and then by line: the values of `indicated`."""
    gross_over_net: dict[str, GrossOverNet] = field(default_factory=dict)
    """For the lines whose triangles have claims and premium on both bases."""

    @cached_property
    def years(self) -> dict[str, pd.DataFrame]:
        """For each basis, the adjusted experience by line and accident year."""
        rows = pd.DataFrame(self.experience)
        return {basis: rows[rows["basis"] == basis].set_index(["line", "accident_year"]) for basis in self.by_line}

    @cached_property
    def indicated(self) -> dict[str, pd.DataFrame]:
        """For each basis, by line: the trend, the loads, the mean `experience` and the `indicated` ratio."""
        return {
            basis: pd.DataFrame.from_dict(lines, "index").rename_axis("line") for basis, lines in self.by_line.items()
        }

    def of(self, basis: str, lines: Sequence[str]) -> Floats:
        """Each line's indicated ratio; NaN where it has no experience."""
        indicated = {line: values["indicated"] for line, values in self.by_line.get(basis, {}).items()}
        return np.array([indicated.get(line, np.nan) for line in lines])


def derive_loss_ratios(context: Context, section: Premium, lines: Cells, developed: Sequence[Developed]) -> LossRatios:
    """Each line's weighted mean of past loss ratios at the level of its unearned premium, with its loads.

    `lines` has the columns of `premium.lines`, and each line's `accident_date`.
    """
    _check_trends_and_loads(section, lines)
    table = section.experience
    if table is None:
        return LossRatios(experience={}, by_line={}, gross_over_net=_gross_over_net(lines, developed, {}, {}))

    position_of_line = {line: position for position, line in enumerate(lines["line"])}
    years = _experience(context, table, developed)
    positions = [position_of_line[line] for line in years["line"]]
    years |= _at_future_level(
        context, years, trend=lines["trend"][positions], accident_date=lines["accident_date"][positions]
    )
    histories = _rows_by_basis_and_line(years)
    years["weight"] = _weights(years, list(histories.values()))
    table.refuse(np.isnan(years["weight"]), "weight", "every weight of {line} is 0; expected one above 0")

    by_line: dict[str, dict[str, dict[str, float]]] = {}
    for (basis, line), rows in histories.items():
        mean_loss_ratio = float(years["loss_ratio"][rows] @ years["weight"][rows])
        by_line.setdefault(basis, {})[line] = _indication(mean_loss_ratio, lines, position_of_line[line])
    net_first = {basis: by_line[basis] for basis in _BASES if basis in by_line}
    net_years = {
        line: years["accident_year"][rows].tolist() for (basis, line), rows in histories.items() if basis == "net"
    }
    gross_over_net = _gross_over_net(lines, developed, net_years, by_line.get("net", {}))
    return LossRatios(experience=years, by_line=net_first, gross_over_net=gross_over_net)


def _gross_over_net(
    lines: Cells,
    developed: Sequence[Developed],
    net_years: dict[str, list[int]],
    net_indications: dict[str, dict[str, float]],
) -> dict[str, GrossOverNet]:
    """Compares the two bases over the years of each line's net experience, or else over all of its triangles' years.

    A line with no triangles takes those of the line whose payment pattern it follows.
    """
    triangles = {(one.line, one.basis): one for one in developed}
    lines_with_triangles = {one.line for one in developed}
    compared = {}
    for line, pattern_line, selected in zip(lines["line"], lines["pattern_line"], lines["loss_ratio"], strict=True):
        claims_line = line if line in lines_with_triangles else pattern_line
        gross = triangles.get((claims_line, "gross"))
        net = triangles.get((claims_line, "net"))
        if gross is None or net is None:
            continue
        factor = _ratio_of_loss_ratios(gross, net, net_years.get(line, list(gross.chosen)))
        if np.isnan(factor):
            continue
        net_ratio = selected
        if np.isnan(selected) and line in net_indications:
            net_ratio = net_indications[line]["indicated"]
        compared[line] = GrossOverNet(factor, float(net_ratio * (factor - 1)), is_selected=not np.isnan(selected))
    return compared


def _ratio_of_loss_ratios(gross: Developed, net: Developed, years: list[int]) -> float:
    """Gross ultimates over gross premium, divided by the same net. It is NaN if no year has all four amounts."""
    amounts = np.array(
        [[basis.at(name, year) for basis in (gross, net) for name in ("ultimate", "earned_premium")] for year in years]
    )
    totals = amounts[~np.isnan(amounts).any(axis=1)].sum(axis=0)
    if not (totals > 0).all():
        return np.nan
    gross_claims, gross_premium, net_claims, net_premium = totals
    factor = float((gross_claims / gross_premium) / (net_claims / net_premium))
    if abs(factor - 1) < _ROUNDING:
        return 1.0
    return factor


def _check_trends_and_loads(section: Premium, lines: Cells) -> None:
    """A line with experience needs a trend, and a line without it may have neither a trend nor loads."""
    has_experience = np.full(len(lines["line"]), False)
    if section.experience:
        has_experience = np.isin(lines["line"], section.experience.frame["line"].to_numpy())
    for name in ("trend", *LOADS):
        message = "applies only to a loss ratio derived from `premium.experience`, which has no rows for {line}"
        section.lines.refuse(~np.isnan(lines[name]) & ~has_experience, name, message)
    lacks_trend = has_experience & np.isnan(lines["trend"])
    section.lines.refuse(lacks_trend, "trend", "no value; expected a trend, which may be 0")


def _experience(context: Context, table: Table, developed: Sequence[Developed]) -> Cells:
    """The columns of `premium.experience`, with each empty premium or ultimate taken from the triangles."""
    years = table.arrays(basis="net", on_level=1.0, large_losses=0.0, legislative=1.0, mix=1.0)
    is_later = years["accident_year"] > context.calendar.year
    table.refuse(is_later, "accident_year", "{accident_year} is after the valuation")
    for name in ("earned_premium", "ultimate"):
        years[name] = filled(years[name], _from_triangles(name, years, developed))
        table.refuse(np.isnan(years[name]), name, "no value, here or in the triangles of {line} for {accident_year}")
    table.refuse(years["earned_premium"] <= 0, "earned_premium", "expected premium above 0 in {accident_year}")
    return years


def _from_triangles(name: str, years: Cells, developed: Sequence[Developed]) -> list[float]:
    """The triangles' `earned_premium` or `ultimate` for each row of experience; NaN where they have none."""
    triangles = {basis: on_basis(developed, basis) for basis in _BASES}
    amounts = []
    for basis, line, year in zip(years["basis"], years["line"], years["accident_year"].tolist(), strict=True):
        if line in triangles[basis]:
            amounts.append(triangles[basis][line].at(name, year))
        else:
            amounts.append(np.nan)
    return amounts


def _at_future_level(context: Context, years: Cells, trend: Floats, accident_date: Floats) -> Columns:
    """Each year's claims without large losses, adjusted for trend, law and mix, over its on-level premium.

    The trend runs from the year's average accident date to that of the unearned premium, which is `accident_date`.
    """
    ages = np.array([context.calendar.age(year) for year in years["accident_year"].tolist()])
    trend_years = years_since_accident(ages) + accident_date
    trend_factor = (1 + trend) ** trend_years
    adjustment = trend_factor * years["legislative"] * years["mix"]
    ordinary_claims = years["ultimate"] - years["large_losses"]
    adjusted = on_level_experience(ordinary_claims, years["earned_premium"], years["on_level"], adjustment)
    return {"trend_years": trend_years, "trend_factor": trend_factor, **adjusted}


def _rows_by_basis_and_line(years: Cells) -> dict[tuple[str, str], list[int]]:
    histories: dict[tuple[str, str], list[int]] = {}
    for row, (basis, line) in enumerate(zip(years["basis"].tolist(), years["line"].tolist(), strict=True)):
        histories.setdefault((basis, line), []).append(row)
    return histories


def _weights(years: Cells, histories: Sequence[list[int]]) -> Floats:
    """Each year's share of the weights of its line and basis. Without given weights, on-level premium serves."""
    weights = years.get("weight", years["on_level_premium"])
    totals = np.zeros(len(weights))
    for rows in histories:
        totals[rows] = weights[rows].sum()
    return ratio(weights, totals)


def _indication(mean_loss_ratio: float, lines: Cells, position: int) -> dict[str, float]:
    """The mean loss ratio plus the loads for catastrophes and large losses, times the factor for seasonality."""
    loads = {name: float(filled(lines[name][position], default)) for name, default in LOADS.items()}
    with_loads = mean_loss_ratio + loads["catastrophe_load"] + loads["large_loss_load"]
    return {
        "trend": lines["trend"][position],
        **loads,
        "experience": mean_loss_ratio,
        "indicated": with_loads * loads["seasonality"],
    }


def latest_reinsurance(developed: Sequence[Developed], year: int) -> dict[str, Literal["shares", "layers", "unknown"]]:
    """The lines that cede some of an accident year's claims, with the kind of treaty where its terms are given."""
    gross_ultimates = {one.line: one.at("ultimate", year) for one in developed if one.basis == "gross"}
    kinds: dict[str, Literal["shares", "layers", "unknown"]] = {}
    for net in developed:
        if net.basis != "net":
            continue
        cession = net.cessions.get(year)
        if cession and (cession.excess or cession.stop_loss < np.inf):
            kinds[net.line] = "layers"
        elif cession and cession.quota_share:
            kinds[net.line] = "shares"
        elif gross_ultimates.get(net.line, np.nan) > net.at("ultimate", year) * (1 + _ROUNDING):
            kinds[net.line] = "unknown"
    return kinds
