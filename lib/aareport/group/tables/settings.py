"""The columns of the tables of rates, and how a parameter set names XTbML files."""

from typing import Annotated, Any

import pandas as pd

from aareport.errors import nearest
from aareport.group.tables import xtbml
from aareport.inputs import grids, kinds, labelled
from aareport.inputs.settings import Reader, Section, as_list, one, several, table
from aareport.inputs.sources import Reading
from aareport.inputs.tables import Field, Options, Spec, Table, dash_is_empty, read_table, sparse

SEX = kinds.choice("M", "F", male="M", female="F", H="M", homme="M", femme="F")
MONTHS = kinds.whole(0, 1500, "a number of months", time_unit="months").usually()
AGE = kinds.whole(0, 130, "an age", time_unit="years").usually()
MONTH_NUMBER = labelled.Duration(**vars(kinds.whole(1, 1500, "a month of duration"))).usually(unit="months")
FACTOR = kinds.Numeric("a factor such as 95% or 0.95", 0, 10, 10).usually(threshold="table_factors")
_AGE_BASIS = kinds.choice("last", "nearest", ALB="last", ANB="nearest")
_UNITS = several(kinds.choice("month", "year", "skip", months="month", years="year"))
_XTBML_OPTIONS = ("file", "axes", "values")
_EITHER_SEX = sparse("sex", SEX, "Empty: both.")


def _file_options(node: Any) -> dict[str, Any]:
    """A file is named by its path alone, or by a mapping that has `file`."""
    if isinstance(node, dict):
        return node
    return {"file": node}


def _is_xtbml(node: Any) -> bool:
    path = _file_options(node).get("file")
    return isinstance(path, str) and path.lower().endswith(".xml")


def _or_xtbml(reader: Reader, use: str) -> Reader:
    """A table, or one or more XTbML files. `use` is the kind of rates that they must hold."""
    spec = reader.spec
    if spec is None:
        raise TypeError("expected the reader of a table")

    def read(node: Any, reading: Reading) -> Table:
        files = as_list(node)
        if files and all(map(_is_xtbml, files)):
            return _read_xtbml(files, spec.with_own(reading.own_columns), use, reading)
        return reader.read(node, reading)

    schema = reader.schema | {"properties": reader.schema["properties"] | {"axes": {}}}
    return Reader(read, "a table, or one or a list of XTbML files", schema, spec)


def _read_xtbml(files: list[Any], spec: Spec, use: str, reading: Reading) -> Table:
    """The rates of XTbML files as one table, which is then checked as any other is."""
    paths = []
    rows = []
    for options in map(_file_options, files):
        values = _values(options, [column.name for column in spec.fields])
        path, _ = reading.open(options["file"])
        paths.append(path)
        axes = ()
        if "axes" in options:
            axes = _UNITS.read(options["axes"], reading)
        rows += [row | values for row in xtbml.read_rows(reading.contents[path], str(path), use, axes)]
    filled = set().union(*rows)
    headers = [column.name for column in spec.fields if not column.optional or column.name in filled]
    cells = [headers]
    for row in rows:
        cells.append([_text(row.get(header, "")) for header in headers])
    rates = Table(pd.DataFrame(), spec, ", ".join(map(str, paths)), ", ".join(path.name for path in paths))
    titles = [xtbml.title(reading.contents[path]) for path in paths]
    rates.titles = tuple(title for title in dict.fromkeys(titles) if title)
    return read_table(grids.from_rows(cells, rates.source), rates, Options(), reading.lines, True)


def _values(options: dict[str, Any], columns: list[str]) -> dict[str, str]:
    """What one file's options give to each of its rows."""
    for key in options.keys() - set(_XTBML_OPTIONS):
        raise ValueError(f"'{key}' is not an option of an XTbML file. {nearest(key, _XTBML_OPTIONS)}")
    values = options.get("values", {})
    if not isinstance(values, dict) or not all(isinstance(value, str) for value in values.values()):
        raise ValueError("expected `values: {column: value}`")
    for name in values.keys() - set(columns):
        raise ValueError(f"`values`: this table has no column '{name}'. {nearest(name, columns)}")
    return values


def _text(cell: object) -> str:
    if isinstance(cell, float):
        return f"{cell:.17f}"
    return str(cell)


_BY_DURATION = table(
    sparse("duration_month", MONTH_NUMBER, "1 is the first month of disability. The last rate carries on."),
    dash_is_empty(sparse("monthly_rate", kinds.SHARE.usually(0.0002, 0.3, is_of_median=True))),
    dash_is_empty(
        sparse(
            "quarterly_rate",
            kinds.SHARE.usually(0.0005, 0.6, is_of_median=True),
            "In place of that, for the three months from `duration_month`.",
        )
    ),
    sparse(
        "duration_year",
        labelled.Duration(**vars(kinds.whole(1, 125))).usually(unit="years"),
        "With `annual_rate`, in place of those above.",
    ),
    dash_is_empty(sparse("annual_rate", kinds.SHARE.usually(0.002, 0.75, is_of_median=True))),
    _EITHER_SEX,
    sparse("age", AGE, "At disability: the youngest of the band. The first band covers younger lives too."),
    sparse("attained_age", AGE, "For an ultimate `annual_rate`, from `duration_year` or the select rates' end."),
    sparse("age_basis", _AGE_BASIS, "Default: last birthday."),
    sparse("elimination_months", MONTHS, "Empty: any."),
    key="duration_month duration_year sex age attained_age elimination_months",
    own_columns="key",
)
TERMINATIONS = _or_xtbml(_BY_DURATION, "terminations")
DEATHS = _or_xtbml(_BY_DURATION, "deaths")
RECOVERIES = _or_xtbml(_BY_DURATION, "recoveries")
MORTALITY = _or_xtbml(
    table(
        Field("age", AGE, "Attained; or in a select row, at selection."),
        dash_is_empty(Field("annual_rate", kinds.SHARE.usually(0.0003, 0.3, is_of_median=True))),
        _EITHER_SEX,
        sparse("policy_year", kinds.whole(1, 125).usually(unit="years"), "Of a select rate. 1 is the first year."),
        sparse("age_basis", _AGE_BASIS, "Default: last birthday."),
        key="age sex policy_year",
        own_columns="key",
    ),
    "mortality",
)
FACTORS = table(
    Field("factor", FACTOR),
    sparse("duration_month", MONTH_NUMBER, "From which it applies. Empty: the first."),
    _EITHER_SEX,
    sparse("age", AGE, "At disability: the youngest of the band."),
    key="duration_month sex age",
    own_columns="key",
)
_IMPROVEMENT = kinds.Numeric("a yearly improvement such as 1%", -0.25, 0.25, 0.25).usually(-0.05, 0.06)
_SCALE = _or_xtbml(
    table(
        Field("rate", kinds.or_nil(_IMPROVEMENT)),
        sparse("age", AGE, "Attained: the youngest of the band."),
        sparse(
            "year",
            kinds.whole(1900, 2250).usually(unit="calendar year"),
            "From which it applies. It takes the year before to this one.",
        ),
        _EITHER_SEX,
        key="age year sex",
    ),
    "improvement",
)


class Improvement(Section):
    """Mortality improvement, by calendar year."""

    base_year: Annotated[int, one(kinds.whole(1900, 2250).usually(unit="calendar year"))]
    """The year to which the table's rates apply as they stand."""
    rate: Annotated[float | None, one(_IMPROVEMENT)] = None
    """The same for every age and year. Give this or `scale`."""
    scale: Annotated[Table | None, _SCALE] = None
