"""Matches our names for a table's columns to the headers that its file has."""

from collections.abc import Collection
from difflib import get_close_matches

from aareport.errors import Problems
from aareport.inputs.kinds import word_key
from aareport.inputs.tables.headers import IN_PERCENT, HeaderRow
from aareport.inputs.tables.model import Field, Options, Table
from aareport.words import name_in_words, say


def column_positions(header_row: HeaderRow, options: Options) -> dict[str, int]:
    """Where each of our columns is in the file. Reports all the missing ones together."""
    problems = Problems()
    positions = {}
    for field in _wanted_fields(header_row, options):
        with problems.gather():
            position = _position_of(field, header_row, options)
            if position is not None:
                positions[field.name] = position
    problems.stop_if_any()
    return positions


def part_positions(header_row: HeaderRow, options: Options, read: Collection[int]) -> list[int]:
    """Where the columns that `sum_over` names are. None of them may be among the columns `read`."""
    positions = [header_row.need(header, "`sum_over` names it") for header in options.sum_over]
    also_read = set(positions) & set(read)
    if also_read:
        header = header_row.headers[min(also_read)]
        raise header_row.table.error(f"`sum_over` names '{header}', which is read; expected a column that is not")
    return positions


def passed_over_positions(header_row: HeaderRow, unused: Collection[str]) -> dict[str, int]:
    """Where the stand-ins are that the file has but that are not read."""
    stand_ins = {word_key(field.name): field.name for field in header_row.table.spec.fields if field.instead_of}
    return {
        stand_ins[word_key(header)]: position
        for position, header in header_row.headers.items()
        if header in unused and word_key(header) in stand_ins
    }


def check_similar_headers(table: Table, options: Options, present: Collection[str]) -> None:
    """A header near one of ours is taken for a slip, unless the user has shown that the file has names of its own."""
    absent = {
        word_key(field.name): field.name
        for field in table.spec.fields
        if field.name not in present and not field.instead_of
    }
    for header in table.unused:
        similar = get_close_matches(word_key(header), absent, n=1, cutoff=0.8)
        if not similar:
            continue
        name = absent[similar[0]]
        if not options.columns:
            raise table.error(
                f"the column '{header}' is not known. Did you mean '{name}'? "
                f"If not, set `ignore: [{header}]` beside the table's `file`"
            )
        text = say(
            "{table}: the column “{header}” is not used, though it resembles “{column}”.",
            table=table.name,
            header=header,
            column=name_in_words(name),
        )
        advice = say("To use it, add {column}: {header} to the table's columns.", column=name, header=header)
        table.remark("data.similar_column", "notice", text, advice)


def _wanted_fields(header_row: HeaderRow, options: Options) -> list[Field]:
    """The columns to look for. Of a column and its stand-in, only one is."""
    fields = header_row.table.spec.fields
    skipped = set()
    for field in fields:
        if not field.instead_of:
            continue
        if _uses_stand_in(field, header_row, options):
            skipped.add(field.instead_of)
        else:
            skipped.add(field.name)
    return [field for field in fields if field.name not in skipped]


def _uses_stand_in(stand_in: Field, header_row: HeaderRow, options: Options) -> bool:
    """Whether the options name the stand-in; or, if they name neither, whether the file has only the stand-in."""
    usual = stand_in.instead_of
    named = {*options.columns, *options.values}
    if stand_in.name in named and usual in named:
        raise header_row.table.error(f"expected `{usual}` or `{stand_in.name}` in `columns`, not both")
    has_usual = _offers(header_row, usual, options)
    has_stand_in = _offers(header_row, stand_in.name, options)
    if stand_in.name in named:
        return True
    if usual in named:
        return False
    return has_stand_in and not has_usual


def _offers(header_row: HeaderRow, header: str, options: Options) -> bool:
    """Whether the file has a column with this header, which `ignore` does not list."""
    return header_row.find(header) is not None and not options.ignores(header)


def _position_of(field: Field, header_row: HeaderRow, options: Options) -> int | None:
    """None for an optional column that is absent, and for one whose value the option `values` gives."""
    table = header_row.table
    is_mapped = field.name in options.columns
    header = options.columns.get(field.name, _usual_header(field, header_row.headers.values()))

    if field.name in options.values:
        if is_mapped or _offers(header_row, header, options):
            raise table.error(f"has the column '{header}'; expected that or `values: {{{field.name}: ...}}`")
        return None
    if is_mapped or not field.optional:
        return header_row.need(header, _ways_to_give(field, table, is_mapped))
    if _offers(header_row, header, options):
        return header_row.find(header)
    return None


def _usual_header(field: Field, headers: Collection[str]) -> str:
    """Our name for a column; or for a rate, that name with a per cent sign, if only that is among the headers."""
    if not field.is_share or word_key(field.name) in map(word_key, headers):
        return field.name
    for header in headers:
        if word_key(IN_PERCENT.sub("", header)) == word_key(field.name):
            return header
    return field.name


def _ways_to_give(field: Field, table: Table, is_mapped: bool) -> str:
    """The end of the message about a column that is missing."""
    required = ", ".join(table.spec.required)
    ways = f"expected {required}. Map another header with `columns: {{{field.name}: ...}}`"
    if is_mapped or field.name in table.spec.key or field.is_money:
        return ways
    return f"{ways}, or give every row one value with `values: {{{field.name}: ...}}`"
