"""Starts the next valuation's parameter set from this one's."""

from calendar import monthrange
from contextlib import suppress
from datetime import date
from pathlib import Path
from typing import Any

import pandas as pd

from aareport.errors import InputError
from aareport.group.checks import NAMES
from aareport.inputs.kinds import DATE
from aareport.pipeline import project_files
from aareport.pipeline.results import table_csv
from aareport.pipeline.review import inherited_to_do
from aareport.pipeline.roll_history import runoff_history, runoff_settings, runoff_to_do, ultimates_so_far
from aareport.pipeline.roll_locked_in import locked_in_curves
from aareport.pipeline.windows import check_name, relative_path
from aareport.valuation import Valuation
from aareport.valuation.parameters.loader import calendar_of, read_as_prior
from aareport.valuation.parameters.schema import given_at, stated
from aareport.valuation.parameters.snapshot import dump_yaml
from aareport.valuation.recorded import figures_to_record
from aareport.valuation.stale import fingerprints

_RECORDED_DECIMALS = 8

_FROM_TRIAL_BALANCE = {
    "opinion": "the new trial balance gives its carried amounts, so give only any others",
    "books.struck_on": "give the new ones, unless they are those of the trial balance",
    "books.period": "the new trial balance gives the flows, so give only any capital_issued and transfers",
}
"""The settings that a trial balance supplies, and what to do about one that was written as well."""


class _NextYear:
    """The new parameter set as it takes shape: what it lays over this year's, and what the actuary must still do."""

    def __init__(self, file: Path, day: date, is_interim: bool) -> None:
        self.file = file
        self.day = day
        self.is_interim = is_interim
        self.settings: dict[str, Any] = {}
        """By dotted key. None removes a setting."""
        self.tables: dict[Path, pd.DataFrame] = {}
        self.to_do: list[str] = []
        self.history_file = file.with_name(f"{file.stem}-runoff.csv")
        self.ultimates_file = file.with_name(f"{file.stem}-ultimates.csv")
        self.locked_in_file = file.with_name(f"{file.stem}-locked-in.csv")

    def write(self) -> None:
        """Writes the parameter set, headed by the list of what to do, and the tables beside it."""
        lines = [
            "Whatever is not set here is still that of the file that this extends. To update:",
            *(f"- {task}" for task in self.to_do),
        ]
        heading = "".join(f"# {line}\n" for line in lines)
        files = {path: table_csv(table) for path, table in self.tables.items()}
        files[self.file] = (heading + dump_yaml(_nested(self.settings))).encode()  # last, since it names the others
        project_files.add(self.file.parent, files)


def roll(v: Valuation, params: Path, out: Path, to: str | None = None) -> list[str]:
    """Writes `out` at the next year-end or at `to`, and the runoff history beside it. Returns what to update.

    The new parameter set extends this one. Its prior year is this one too, unless this is an interim valuation that is
    compared with the last year-end. That year-end then stays the prior year, so every period is the year to date.
    """
    check_name(out)
    _ = v.findings  # a parameter set that cannot be valued is refused
    day = _new_date(v, to)
    new = _NextYear(out, day, is_interim=day.month != v.calendar.year_end_month)
    project_files.recover(out.parent)
    project_files.refuse_existing([new.file, new.history_file, new.ultimates_file, new.locked_in_file])
    new.settings = {
        "format": v.params.format,
        "extends": relative_path(v.inputs.sources[0], out.parent),
        "prior_year": relative_path(params, out.parent),
        "valuation_date": day.isoformat(),
        "report.status": "draft",
    }
    year_end = _last_year_end(v)
    if year_end is None or year_end is v:
        opening_date = v.params.valuation_date
        record = _record_this_valuation(v, params, new)
    else:
        opening_date = year_end.params.valuation_date
        record = _keep_prior_year(v, year_end, new)
    if year_end is not v:
        new.to_do.append(f"prior_year: is the valuation at {opening_date}, and every movement is measured from then")
    _drop_this_years_own(v, new, opening_date)
    _roll_capital(v, year_end, new)
    _roll_books(v, new, opening_date)
    _roll_claims(v, new)
    _roll_locked_in(v, new)
    _roll_runoff(v, year_end, new)
    _roll_adequacy(v, new)
    new.to_do += inherited_to_do(v, replaced=new.settings)
    new.settings |= record
    new.write()
    return new.to_do


def _last_year_end(v: Valuation) -> Valuation | None:
    """The valuation itself if it is at a year-end; or else its prior year, if that is at the last year-end."""
    if v.calendar.elapsed == 12:
        return v
    if v.inputs.prior and calendar_of(v.inputs.prior) == v.calendar.last_year_end:
        return Valuation(v.inputs.prior)
    return None


def _record(day: date, figures: dict[str, float]) -> dict[str, Any]:
    """The section `prior_figures`."""
    amounts = {key: round(amount, _RECORDED_DECIMALS) for key, amount in figures.items()}
    return {"valuation_date": day.isoformat(), "amounts": amounts}


def _record_this_valuation(v: Valuation, params: Path, new: _NextYear) -> dict[str, Any]:
    """The settings that record this valuation as the prior year. That is read without `--set`, and so is the record."""
    as_valued = figures_to_record(v)
    figures = as_valued
    with suppress(InputError):  # it may need its `--set`, which must then be written into it
        figures = figures_to_record(Valuation(read_as_prior(params)))
    if _record(new.day, figures) != _record(new.day, as_valued):
        new.to_do.append(
            f"prior_figures: are those of {params.name} as it is written, which differ from those with --set. "
            "If those were reported, write the settings into that file and roll again"
        )
    settings: dict[str, Any] = {"prior_figures": _record(v.params.valuation_date, figures)}
    if v.params.last_quarter:
        settings["last_quarter"] = None
    if v.params.renamed_lines:  # the new prior year has the new names
        settings["renamed_lines"] = None
    return settings


def _keep_prior_year(v: Valuation, year_end: Valuation, new: _NextYear) -> dict[str, Any]:
    """Names the last year-end as the prior year. Returns the settings that record it, and this quarter's data."""
    if year_end.inputs.request:
        path, _ = year_end.inputs.request
        new.settings["prior_year"] = relative_path(path, new.file.parent)
    day = year_end.params.valuation_date
    recorded = v.params.prior_figures
    if recorded and recorded.valuation_date == day:  # recording afresh would hide a change made since
        figures = recorded.amounts
    else:
        figures = figures_to_record(year_end)
    quarter = None
    dated_data = fingerprints(v.params)
    if dated_data:
        quarter = {"valuation_date": v.params.valuation_date.isoformat(), "fingerprints": dated_data}
    return {"prior_figures": _record(day, figures), "last_quarter": quarter}


def _new_date(v: Valuation, to: str | None) -> date:
    """The next year-end, or the month-end before it that `to` names."""
    year = v.calendar.first_future_year
    month = v.calendar.year_end_month
    year_end = date(year, month, monthrange(year, month)[1])
    if to is None:
        return year_end
    try:
        day: date = DATE.parse(to)
    except ValueError as error:
        raise InputError(f"--to: {error}") from None
    start = v.params.valuation_date
    is_allowed = day.day == monthrange(day.year, day.month)[1] and start < day <= year_end
    kind = "month-end"
    if v.params.year_end is None:
        is_allowed = is_allowed and day.month % 3 == 0
        kind = "quarter-end"
    if not is_allowed:
        raise InputError(f"--to: got '{to}'; expected a {kind} after {start}, and no later than {year_end}")
    return day


def _drop_this_years_own(v: Valuation, new: _NextYear, opening_date: date) -> None:
    """Removes what holds only for this date or this period, as each setting's `on_roll` says."""
    for key, facts in stated().items():
        is_given = given_at(v.params, key) is not None
        if key in _FROM_TRIAL_BALANCE and _has_trial_balance(v, key):
            if v.inputs.has(key.split(".")):
                new.settings[key] = None
                new.to_do.append(f"{key}: removed; {_FROM_TRIAL_BALANCE[key]}")
            continue
        if facts.on_roll in ("remove", "new_period") and is_given:
            new.settings[key] = None
        if facts.on_roll == "remove" and is_given:
            new.to_do.append(f"{key}: removed; {facts.to_do}")
        if facts.on_roll == "new_period" and (is_given or _will_be_needed(v, key)):
            task = facts.to_do or "give the amounts of the new period"
            new.to_do.append(f"{key}: {task}, from {opening_date} to {new.day}")


def _has_trial_balance(v: Valuation, key: str) -> bool:
    """Whether a trial balance supplies one of _FROM_TRIAL_BALANCE. One that is closed has no flows to supply."""
    ties = v.ledger_ties
    return ties is not None and not (key == "books.period" and ties.is_closed and v.profit_or_loss)


def _will_be_needed(v: Valuation, key: str) -> bool:
    """Whether next year's movements need a period's data, which a first year does without."""
    if key == "ifrs17.cash":
        return v.params.is_ifrs17
    if key == "ifrs17.earned":
        return v.params.is_ifrs17 and given_at(v.params, "ifrs17.contracts") is not None
    if key == "group.exits":
        return v.params.group is not None and any(getattr(v.params.group, name) for name in NAMES)
    if key == "books.period":
        return v.balance_sheet is not None and v.balance_sheet.is_whole
    return key == "ifrs17.group.paid" and v.params.is_ifrs17 and v.params.group is not None


def _roll_capital(v: Valuation, year_end: Valuation | None, new: _NextYear) -> None:
    """The last year-end's measure of duration and gross premiums become the prior year's."""
    if year_end and v.params.mct and year_end.params.mct and year_end.params.mct.measure:
        new.settings["mct.prior_measure"] = year_end.params.mct.measure
    if not given_at(v.params, "capital.premiums") or new.is_interim:
        return
    premiums = year_end and given_at(year_end.params, "capital.premiums")
    if premiums:
        new.settings["capital.premiums.prior_gross"] = premiums.direct + premiums.assumed


def _roll_adequacy(v: Valuation, new: _NextYear) -> None:
    """An LTD liability that was given as booked is last year's. The next one is that of the prior valuation."""
    is_booked = given_at(v.params, "group.adequacy.booked") is not None
    if is_booked and given_at(v.params, "group.adequacy.summary") is None:
        new.settings["group.adequacy.booked"] = "prior_year"


def _roll_books(v: Valuation, new: _NextYear, opening_date: date) -> None:
    """Drops a comparative statement that is no longer the prior year's. The new prior year gives its own."""
    given = given_at(v.params, "books.prior_period")
    if given and given.end != opening_date:
        new.settings["books.prior_period"] = None


def _roll_claims(v: Valuation, new: _NextYear) -> None:
    if given_at(v.params, "claims.triangles"):
        triangles = v.inputs.tree["claims"]["triangles"]
        is_list_of_files = isinstance(triangles, list) and all(map(_names_a_file, triangles))
        if is_list_of_files:  # written out, so that each file can be renamed
            new.settings["claims.triangles"] = _as_written(v, triangles, new.file.parent)
            new.to_do.append("claims.triangles: bring the data up to date, and name the new `file` of each table below")
        _roll_diagonals(v, new)
    if v.params.ifrs17:
        ultimates = ultimates_so_far(v)
        if ultimates is not None:
            new.settings["claims.earlier_ultimates"] = new.ultimates_file.name
            new.tables[new.ultimates_file] = ultimates


def _roll_locked_in(v: Valuation, new: _NextYear) -> None:
    """Hands on the OCI option's curves, and asks for that of the new accident year unless it is the current one."""
    curves = locked_in_curves(v)
    if curves is not None:
        new.settings["ifrs17.oci_option.locked_in"] = new.locked_in_file.name
        new.tables[new.locked_in_file] = curves
    option = given_at(v.params, "ifrs17.oci_option")
    if option and option.new_year == "given":
        year = v.calendar.first_future_year
        new.to_do.append(f"{new.locked_in_file.name}: give the curve of {year}, for its claims to {new.day}")


def _roll_diagonals(v: Valuation, new: _NextYear) -> None:
    """Says at which dates the new triangles stand, and drops what applies only between year-ends."""
    if new.is_interim:
        new.settings["claims.diagonals"] = "mixed"
    if v.calendar.elapsed == 12:
        if new.is_interim:
            new.to_do.append(f"claims.triangles: keep the year-end diagonals, and add the one at {new.day}")
        return
    new.to_do.append(
        f"claims.triangles: give the year-end diagonals, and the one at {new.day} "
        f"in place of that at {v.params.valuation_date}"
    )
    for key in ("claims.diagonals", "claims.interim"):
        if not new.is_interim and given_at(v.params, key) is not None:
            new.settings[key] = None


def _roll_runoff(v: Valuation, year_end: Valuation | None, new: _NextYear) -> None:
    """Hands on the runoff up to the last year-end. An interim valuation's own liabilities are no part of it."""
    if v.params.is_ifrs17 or (new.is_interim and not v.runoff):
        return
    source = v if v.runoff else year_end
    history = source and runoff_history(source)
    if source is None or history is None:
        return
    new.tables[new.history_file] = history
    if v.runoff:
        has_no_prior_rates = new.is_interim or year_end is None
        new.settings["runoff"] = runoff_settings(year_end or v, v.runoff, new.history_file.name, has_no_prior_rates)
    if v.runoff and new.is_interim:
        new.to_do.append(
            f"runoff: still that of {v.runoff.year}, the last complete year; set `runoff: null` to leave it out"
        )
    else:
        new.to_do += runoff_to_do(v, new.history_file.name, v.calendar.first_future_year)


def _names_a_file(node: Any) -> bool:
    return isinstance(node, str) or "file" in node


def _as_written(v: Valuation, node: Any, folder: Path) -> Any:
    """A setting as plain values, with the paths of its files as seen from `folder`."""
    if node is None:
        return None
    if isinstance(node, dict):
        return {str(key): _as_written(v, value, folder) for key, value in node.items()}
    if isinstance(node, list):
        return [_as_written(v, item, folder) for item in node]
    if id(node) in v.inputs.reading.mentions:
        path, sheet = v.inputs.reading.mentions[id(node)]
        return relative_path(path, folder) + sheet
    return str(node)


def _nested(settings: dict[str, Any]) -> dict[str, Any]:
    """Settings by dotted key, as the sections that a parameter set has."""
    top: dict[str, Any] = {}
    for key, value in settings.items():
        *sections, name = key.split(".")
        section = top
        for section_name in sections:
            section = section.setdefault(section_name, {})
        section[name] = value
    return top
