"""Reads the tables of `reinsurance`, and refuses terms that are incomplete or that cede the same claim twice."""

import math
from collections.abc import Sequence
from datetime import date
from typing import Any

import pandas as pd

from aareport.context import Context
from aareport.errors import InputError, nearest
from aareport.inputs.kinds import name_key, names_in
from aareport.inputs.tables import Table
from aareport.reserving.bases import Cells
from aareport.reserving.exposure import Period, Policies
from aareport.reserving.programme import EXCESS_OF_LOSS, QUOTA_SHARE, STOP_LOSS, OnOldTerms, Programme, Treaty
from aareport.reserving.treaty_settings import Reinsurance

# Shares that are written to two decimals of a percent, such as three of 33.33%, may miss 100% by this much.
_ROUNDING = 0.0005
PolicyTerms = dict[str, tuple[int, date | None]]
"""By line: the months for which its policies run, and their next renewal if all renew on one date."""


def read_programme(
    context: Context, section: Reinsurance, known_lines: Sequence[str], policy_terms: PolicyTerms
) -> Programme:
    """A line that is not in `policy_terms` has annual policies."""
    old_terms = section.old_terms if isinstance(section, OnOldTerms) else {}
    table = section.treaties
    if not table:
        return Programme(old_terms=old_terms)
    _check_terms(table)
    names = table.frame["name"].tolist()
    reinsurers = _reinsurers(section.shares, names)
    treaties = []
    for row, cells in table.records().items():
        lines = _lines(table, row, cells, known_lines)
        treaties.append(_treaty(cells, lines, reinsurers.get(cells["name"], ()), place=table.at(row)))
        _check_entered_into(context, treaties[-1])
    policies = {line: _policies(context, policy_terms, line) for treaty in treaties for line in treaty.lines}
    estimates = _estimates(context, section.estimates, treaties, policies)
    programme = Programme(tuple(treaties), policies, estimates, old_terms)
    for line in policies:
        _check_overlaps(context, programme, line)
    return programme


def _check_terms(table: Table) -> None:
    terms = table.frame
    is_quota_share = terms["kind"] == QUOTA_SHARE
    table.refuse(terms["name"].map(name_key).duplicated(), "name", "'{name}' is repeated; expected it once")
    table.refuse(terms["name"].map(name_key) == "total", "name", "got '{name}'; expected another name")
    table.refuse(terms["ends"] < terms["starts"], "ends", "got {ends}; expected {starts}, when it starts, or later")
    table.refuse(is_quota_share & terms["share"].isna(), "share", "no value; expected the share that is ceded")
    table.refuse(~is_quota_share & terms["retention"].isna(), "retention", "no value; expected where the layer begins")
    for column in ("retention", "limit", "expected_recovery"):
        message = f"got {{{column}}}; expected none for a quota share"
        table.refuse(is_quota_share & terms[column].notna(), column, message)
    message = "got {commission}; expected one only for a quota share"
    table.refuse(~is_quota_share & (terms["commission"] > 0), "commission", message)
    message = "a stop loss on risks attaching covers parts of two accident years; expected losses_occurring"
    table.refuse((terms["kind"] == STOP_LOSS) & (terms["attachment"] == "risks_attaching"), "attachment", message)


def _check_entered_into(context: Context, treaty: Treaty) -> None:
    """Refuses the date of an earlier year's contract, which would pass off a renewal as already entered into."""
    *earlier, latest = treaty.contracts(context.calendar)
    if earlier and latest.entered_into <= earlier[-1].period.start:
        message = f"got {treaty.entered_into}, a year or more before its latest renewal; expected that renewal's date"
        raise InputError(f"{treaty.place}, column entered_into: {message}")


def _named(written: str, known: Sequence[str]) -> str | None:
    """The known name that differs from the written one in no more than case and spacing."""
    return {name_key(name): name for name in known}.get(name_key(written))


def _lines(table: Table, row: Any, cells: Cells, known_lines: Sequence[str]) -> tuple[str, ...]:
    lines = []
    for written in names_in(cells["lines"]):
        line = _named(written, known_lines)
        if line is None:
            message = f"'{written}' is not a line. {nearest(written, known_lines)} Put semicolons between lines"
            raise table.error(message, row, "lines")
        lines.append(line)
    if not lines:
        raise table.error(f"got '{cells['lines']}'; expected the name of a line", row, "lines")
    if cells["kind"] == STOP_LOSS and len(lines) > 1:
        raise table.error(
            f"got '{cells['lines']}'; expected one line, since a stop loss is valued by line", row, "lines"
        )
    return tuple(dict.fromkeys(lines))


def _given(cell: Any, otherwise: Any = None) -> Any:
    if pd.isna(cell):
        return otherwise
    if isinstance(cell, pd.Timestamp):
        return cell.date()
    return cell


def _treaty(cells: Cells, lines: tuple[str, ...], reinsurers: tuple[tuple[str, float], ...], place: str) -> Treaty:
    return Treaty(
        name=cells["name"],
        kind=cells["kind"],
        lines=lines,
        starts=_given(cells["starts"]),
        ends=_given(cells["ends"]),
        is_risks_attaching=cells["attachment"] == "risks_attaching",
        is_renewed_yearly=bool(_given(cells["renewed_yearly"])),
        entered_into=_given(cells["entered_into"]),
        share=_given(cells["share"], 1.0),
        retention=_given(cells["retention"], 0.0),
        limit=_given(cells["limit"], math.inf),
        commission=_given(cells["commission"]),
        expected_recovery=_given(cells["expected_recovery"]),
        reinsurers=reinsurers,
        place=place,
    )


def _treaty_named(table: Table, row: Any, written: str, names: Sequence[str]) -> str:
    name = _named(written, names)
    if name is None:
        raise table.error(f"'{written}' is not in `reinsurance.treaties`. {nearest(written, names)}", row, "treaty")
    return name


def _reinsurers(table: Table | None, names: Sequence[str]) -> dict[str, tuple[tuple[str, float], ...]]:
    """Each treaty's reinsurers and their shares. A reinsurer keeps the spelling that it has first."""
    if table is None:
        return {}
    spellings: dict[str, str] = {}
    shares: dict[str, dict[str, float]] = {}
    for row, cells in table.records().items():
        of_treaty = shares.setdefault(_treaty_named(table, row, cells["treaty"], names), {})
        reinsurer = spellings.setdefault(name_key(cells["reinsurer"]), cells["reinsurer"])
        if reinsurer in of_treaty:
            raise table.error(f"'{reinsurer}' is repeated for {cells['treaty']}; expected it once", row, "reinsurer")
        of_treaty[reinsurer] = cells["share"]
    reinsurers = {}
    for name, of_treaty in shares.items():
        total = sum(of_treaty.values())
        if abs(total - 1) > _ROUNDING:
            message = f"the shares of {name} add to {total:.2%}; expected 100%, of what the treaty cedes"
            raise table.error(message, column="share")
        reinsurers[name] = tuple((reinsurer, share / total) for reinsurer, share in of_treaty.items())
    return reinsurers


def read_policy_terms(premium_lines: Table) -> PolicyTerms:
    """What the table `premium.lines` says of each line's policies."""
    rows = premium_lines.records(term_months=12).values()
    return {cells["line"]: (int(cells["term_months"]), _given(cells["renewal_date"])) for cells in rows}


def _policies(context: Context, policy_terms: PolicyTerms, line: str) -> Policies:
    term_months, renewal_date = policy_terms.get(line, (12, None))
    if renewal_date is None:
        return Policies(term_months)
    return Policies(term_months, context.calendar.months_to(renewal_date))


def _estimates(
    context: Context, table: Table | None, treaties: Sequence[Treaty], policies: dict[str, Policies]
) -> dict[tuple[str, str, str, int | None], float]:
    """The cells by column, treaty, line and accident year. A row that names a line comes before one that does not."""
    if table is None:
        return {}
    by_name = {treaty.name: treaty for treaty in treaties}
    estimates = {}
    for row, cells in sorted(table.records().items(), key=lambda record: pd.notna(record[1]["line"])):
        treaty = by_name[_treaty_named(table, row, cells["treaty"], list(by_name))]
        lines = treaty.lines
        if pd.notna(cells["line"]):
            if cells["line"] not in lines:
                raise table.error(f"got '{cells['line']}'; expected a line that {treaty.name} covers", row, "line")
            lines = (cells["line"],)
        year = None
        if pd.notna(cells["accident_year"]):
            year = int(cells["accident_year"])
        for column, kind in (("excess_ibnr", EXCESS_OF_LOSS), ("covered", QUOTA_SHARE)):
            if pd.isna(cells[column]):
                continue
            if treaty.kind != kind:
                raise table.error(f"{treaty.name} is of the kind {treaty.kind}; expected {kind}", row, column)
            for line in lines:
                estimates[column, treaty.name, line, year] = float(cells[column])
        if cells["excess_ibnr"] > 0 and len(lines) > 1:
            raise table.error("no value; expected one with any `excess_ibnr` but 0", row, "line")
        if cells["excess_ibnr"] > 0 or pd.notna(cells["covered"]):
            is_past = year is not None and year <= context.calendar.year
            if not (year and is_past and treaty.share_of_year(context.calendar, policies[lines[0]], year)):
                message = f"got {year or 'no value'}; expected a year up to the valuation that {treaty.name} covers"
                raise table.error(message, row, "accident_year")
    return estimates


def _check_overlaps(context: Context, programme: Programme, line: str) -> None:
    """Refuses quota shares, or layers, that together cede more than the whole of some claim."""
    policies = programme.policies[line]
    periods = {treaty: treaty.period(context.calendar) for treaty in programme.of_line(line)}
    for treaty in periods:
        # Its first accident, on a policy that begins then and on one that is about to end; and its first policy's last.
        start = periods[treaty].start + 1e-6
        term = policies.term_months - 2e-6
        for accident, policy in ((start, start), (start, start - term), (start + term, start)):
            sharing = [
                other
                for other, period in periods.items()
                if other.kind == treaty.kind
                and other.retention <= treaty.retention < (other.retention + other.limit) * (1 - 1e-12)
                and _holds(period, policy if other.is_risks_attaching else accident)
            ]
            if sum(other.share for other in sharing) > 1 + 1e-9:
                names = " and ".join(other.name for other in sharing)
                raise InputError(
                    f"{treaty.place}: {names} cede more than 100% of some claims of {line}; expected no more"
                )


def _holds(period: Period, month: float) -> bool:
    return period.start <= month < period.end
