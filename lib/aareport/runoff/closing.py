"""Closes the runoff history with this valuation's liabilities, and gives each row an ultimate."""

import numpy as np
import pandas as pd

from aareport.errors import nearest
from aareport.runoff.books import KEY, Books, Key, for_rows, line_and_basis
from aareport.words import say


def close_history(books: Books, history: pd.DataFrame, omitted: list[Key]) -> tuple[pd.DataFrame, pd.DataFrame | None]:
    """Fills this year's empty amounts from the valuation. Also returns the two side by side, by basis and line."""
    year = books.context.calendar.year
    is_closing = history["calendar_year"] == year
    comparison = None
    if books.now and is_closing.any():
        valued = books.held[year]
        valued = valued[~valued.index.isin(omitted)]
        if books.section.years == "accident":
            _check_lines_are_valued(books, history[is_closing])
            history = _with_valued_amounts(history, is_closing, valued)
        comparison = _compared(books, history[is_closing], valued)
    if books.section.history:
        message = "no value; expected the closing liability, which may be 0"
        books.section.history.refuse(history["liability"].isna(), "liability", message)
    return history, comparison


def _check_lines_are_valued(books: Books, closing_rows: pd.DataFrame) -> None:
    """Only a line that is valued may leave its closing liability empty."""
    table = books.section.history
    if table is None:
        return
    lines = books.lines_valued(books.context.calendar.year)
    for row, line in closing_rows.loc[closing_rows["liability"].isna(), "line"].items():
        if line not in lines:
            message = f"no value, and no claims are valued for '{line}'. {nearest(line, sorted(lines))}"
            raise table.error(message, row, "liability")


def _with_valued_amounts(history: pd.DataFrame, is_closing: pd.Series, valued: pd.DataFrame) -> pd.DataFrame:
    """A closing row with no liability takes the valuation's amounts. Any closing row takes its change of rate."""
    history = history.copy()
    # The valuation holds nothing for a year of one of its lines that it does not list.
    amounts = for_rows(valued, history[is_closing], otherwise=0.0)
    unstated = history.index[is_closing & history["liability"].isna()]
    for name in valued.columns.intersection(history.columns):
        history[name] = history[name].fillna(amounts.loc[unstated, name])
    if "pv_at_prior_rate" in valued:
        change_of_rate = amounts["pv_at_prior_rate"] - amounts["pv"]
        history["pv_at_prior_rate"] = history["pv_at_prior_rate"].fillna(history["pv"] + change_of_rate)
    return history


def _compared(books: Books, closing_rows: pd.DataFrame, valued: pd.DataFrame) -> pd.DataFrame:
    """Each line's closing liability in the valuation and in the history, net first. Warns where they differ."""
    in_history = closing_rows.groupby(["basis", "line"], sort=False)["liability"]
    in_valuation = valued.groupby(["basis", "line"], sort=False)["liability"]
    lines = pd.DataFrame({"valuation": in_valuation.sum(), "history": in_history.sum(), "rows": in_history.size()})
    lines = lines.fillna(0.0)
    for (basis, line), totals in lines.iterrows():
        difference = totals["history"] - totals["valuation"]
        if abs(difference) > books.section.tolerance * max(totals["rows"], 1):
            _warn_of_difference(books, basis, line, difference)
    net_first = [(basis, line) for basis, line in lines.index if basis == "net"]
    net_first += [(basis, line) for basis, line in lines.index if basis != "net"]
    return lines.loc[net_first].drop(columns="rows")


def _warn_of_difference(books: Books, basis: str, line: str, difference: float) -> None:
    values = {"line": line_and_basis(line, basis), "amount": books.context.money(abs(difference))}
    if difference > 0:
        text = say("{line}: the runoff closes with a liability that is {amount} above this valuation’s.", **values)
    else:
        text = say("{line}: the runoff closes with a liability that is {amount} below this valuation’s.", **values)
    books.context.find("runoff.closing", "warning", text, line, amount=difference)


def with_selected_ultimates(books: Books, history: pd.DataFrame) -> pd.DataFrame:
    """Where a row's unpaid claims are a valuation's, its ultimate is the one that the valuation selected."""
    if not books.excludes_ulae or books.section.years != "accident":
        return history
    ultimate = history["ultimate"]
    for year, held in books.held.items():
        rows = history[history["calendar_year"] == year]
        valued = for_rows(held, rows, otherwise=np.nan)
        agrees = (rows["undiscounted"] - valued["undiscounted"]).abs() <= books.section.tolerance
        selected = valued["paid_to_date"] + rows["undiscounted"]
        ultimate = ultimate.fillna(selected[agrees])
    return history.assign(ultimate=ultimate)


def with_implied_ultimates(history: pd.DataFrame) -> pd.DataFrame:
    """A row with no `ultimate` gets paid to date plus unpaid, tied to any ultimate that its accident year has."""
    rows = history.sort_values("calendar_year")
    accident_year = [rows[name] for name in KEY]
    paid_in_history = rows["paid"].fillna(0).groupby(accident_year).cumsum()
    implied = paid_in_history + rows["undiscounted"]
    # What was paid before the history began, or any other gap, stays as it last was.
    known_gap = rows["ultimate"] - implied
    gap = known_gap.groupby(accident_year).ffill().groupby(accident_year).bfill()
    return history.assign(ultimate=history["ultimate"].fillna(implied + np.nan_to_num(gap)))
