"""Yield curves as they are published: terms across, and a row for each day."""

import re
from collections.abc import Sequence
from datetime import date
from itertools import islice, pairwise

from aareport.inputs import kinds
from aareport.inputs.dates import date_order
from aareport.inputs.grids import HEADER_SEARCH, Grid, from_rows
from aareport.inputs.tables import NOT_APPLICABLE, Options, Table
from aareport.inputs.tables.headers import IN_PERCENT
from aareport.words import number, paragraph, say, separated

Rows = dict[int, list[str]]
STALE_DAYS = 7
_TERM = re.compile(
    r"(?:bd\.cdn\.)?(\d{1,3}(?:[.,]\d+)?)[- ]?"
    r"(?:(?P<months>m|mos?|mths?|months?|mois)|(?P<weeks>w|wks?|weeks?)|y|yrs?|years?|ans?)(?:\.dq\.yld)?",
    re.I,
)
_ZERO_COUPON = re.compile(r"ZC(\d{3,4})YR", re.I)  # the Bank of Canada's, in hundredths of a year
_BARE_YEARS = re.compile(r"\d{1,3}(\.\d+)?")


def read_term(label: str) -> float | None:
    """The years in a label such as `3 Mo`, `2 Yr` or `ZC050YR`."""
    label = IN_PERCENT.sub("", label.strip())
    zero_coupon = _ZERO_COUPON.fullmatch(label)
    if zero_coupon:
        return int(zero_coupon[1]) / 100
    match = _TERM.fullmatch(label)
    if not match:
        return None
    length = float(match[1].replace(",", "."))
    if match["months"]:
        return length / 12
    if match["weeks"]:
        return length / 52
    return length


def are_zero_coupon(headers: Sequence[str]) -> bool:
    """Whether the headers themselves say that the rates are spot rates."""
    return any(_ZERO_COUPON.fullmatch(header) for header in headers)


def row_of_terms(rows: Rows) -> tuple[int, dict[int, float]] | None:
    """The first row with several terms above rows that begin with dates, and the term in each of its columns."""
    for row, cells in islice(rows.items(), HEADER_SEARCH):
        labelled = {column: read_term(text) for column, text in enumerate(cells)}
        terms = {column: term for column, term in labelled.items() if term}
        are_bare = len(terms) < 2
        if are_bare:
            terms = {column: float(text) for column, text in enumerate(cells) if _BARE_YEARS.fullmatch(text)}
        if len(terms) < 2:
            continue
        if are_bare and _has_date(cells[: min(terms)]):  # a day's rates, under headers that are not terms
            continue
        down_the_side = []
        for below in (row + 1, row + 2, row + 3):
            down_the_side += rows.get(below, [])[: min(terms)]
        if _has_date(down_the_side, serials_count=not are_bare):
            return row, terms
    return None


def _has_date(cells: Sequence[str], serials_count: bool = False) -> bool:
    """Any table of numbers has some that could be a spreadsheet's serial dates, so those count only on request."""
    return any(_is_like_a_date(text) for text in cells if serials_count or not text.isdecimal())


def _why_no_terms(rows: Rows) -> str:
    """The refusal of a wide curve with no row of terms. It names the headers above the first day, if there are any."""
    expected = "has no row of terms, such as 3 Mo, 1 Yr, 2 Yr, above rows that each have a date; expected one"
    for (row, cells), (_, below) in pairwise(islice(rows.items(), HEADER_SEARCH)):
        if not _has_date(below[:1]):
            continue
        headers = [f"'{text}'" for text in cells[1:] if text and not read_term(text)]
        if headers and not _has_date(cells[:1]):
            return f"{expected}. In row {row}, write the term alone in place of {', '.join(headers[:12])}"
        break
    return expected


def _is_like_a_date(text: str) -> bool:
    if re.fullmatch(r"\d+[-/]\w+[-/]\d+", text):
        return True
    try:
        kinds.DATE.parse(text, kinds.Locale(dates="dmy"))
    except ValueError:
        return False
    return True


def keep_one_day(grid: Grid, options: Options, table: Table, today: date, rate_name: str) -> list[str]:
    """Leaves in the grid a row for each term, from the last day with rates that is not after `today`.

    Its columns become `term` and `rate_name`. Returns the headers that it had.
    """
    rows = grid.rows()
    heading = row_of_terms(rows)
    if not heading:
        raise table.error(_why_no_terms(rows))
    if options.columns or options.where:
        raise table.error("`columns` and `where` are not options of a wide curve. Use `range` or `ignore`")
    header_row, all_terms = heading
    headers = rows[header_row]
    terms = {column: term for column, term in all_terms.items() if not options.ignores(headers[column])}
    rated_columns = _columns_with_rates(rows, header_row, list(terms))
    if not rated_columns:
        raise table.error("has no rates under its terms; expected some")
    date_column = _date_column([rows[row] for row in islice(rated_columns, 20)], first_term=min(all_terms))
    row, day = _latest_day({row: rows[row][date_column] for row in rated_columns}, today, options, table)

    used = rated_columns[row]
    unused = [header for column, header in enumerate(headers) if header and column not in (date_column, *used)]
    _remark_on_day(table, row, day, today, unused)
    rate_header = rate_name
    if any(IN_PERCENT.search(headers[column]) for column in terms):
        rate_header += " (%)"
    cells = [[f"{terms[column]:.12g} yr", rows[row][column]] for column in used]
    grid.columns = from_rows([["term", rate_header], *cells], table.source).columns
    grid.first_row = 0
    grid.hidden = ()
    table.row_places = {new_row: f"{table.at(row)}, under {headers[column]}" for new_row, column in enumerate(used, 1)}
    return headers


def _columns_with_rates(rows: Rows, header_row: int, term_columns: Sequence[int]) -> dict[int, list[int]]:
    """For each row below the header that has any rate, the columns in which it has one."""
    rated_columns = {}
    for row, cells in rows.items():
        if row <= header_row:
            continue
        rated = [column for column in term_columns if cells[column] and not re.fullmatch(NOT_APPLICABLE, cells[column])]
        if rated:
            rated_columns[row] = rated
    return rated_columns


def _date_column(some_rows: Sequence[Sequence[str]], first_term: int) -> int:
    """Of the columns before the first term, the one with the most dates."""

    def dates_in(column: int) -> int:
        return sum(_is_like_a_date(cells[column]) for cells in some_rows)

    return max(range(first_term), key=dates_in)


def _latest_day(dates: dict[int, str], today: date, options: Options, table: Table) -> tuple[int, date]:
    """Among the rows' dates as written, the last that is not after `today`: its row, and the date."""
    locale = kinds.Locale(dates=date_order(dates.values(), stated=options.locale.dates), epoch=options.locale.epoch)
    days = {}
    for row, text in dates.items():
        try:
            days[row] = kinds.DATE.parse(text, locale)
        except ValueError as error:
            raise table.error(str(error), row) from None
    first_day = min(days.values())
    if first_day > today:
        raise table.error(f"its first rates are of {first_day}; expected some of {today} or before")
    latest = max(day for day in days.values() if day <= today)
    row, *repeats = [row for row, day in days.items() if day == latest]
    if repeats:
        raise table.error(f"{latest} repeats row {row}; expected it once", repeats[0])
    return row, latest


def _remark_on_day(table: Table, row: int, day: date, today: date, unused: Sequence[str]) -> None:
    """Says which day's rates were read, and warns if they are stale."""
    sentences = [
        say("{table}: the rates are those of {day}, in row {row}.", table=table.name, day=day.isoformat(), row=row)
    ]
    if unused:
        sentences.append(say("Not used: {columns}.", columns=separated(unused[:12])))
    days_before = (today - day).days
    if days_before > STALE_DAYS:
        # Translators: “That” is the date of the rates.
        sentences.append(say("That is {days} days before the valuation date.", days=number(days_before)))
        table.remark("curve.day", "warning", paragraph(sentences))
    else:
        table.remark("curve.day", "notice", paragraph(sentences))
