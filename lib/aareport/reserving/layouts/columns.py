"""The columns of a triangle's table, and of a listing of transactions."""

from dataclasses import dataclass, replace
from functools import cached_property

from aareport.inputs import kinds, usual
from aareport.inputs.periods import read_periods
from aareport.inputs.tables import Field, Spec, optional, sparse

KEY = ["line", "basis", "accident_year", "calendar_year"]
MAX_YEARS = 150


@dataclass(frozen=True)
class _Quarter(kinds.Kind):
    """A calendar quarter, read as the `month_index` of its first month."""

    def _read(self, text: str, locale: kinds.Locale) -> int:
        period = read_periods([text]).get(text)
        if not period or period.months != 3:
            raise ValueError(text)
        return period.first


QUARTER = _Quarter("a calendar quarter such as 2025Q3")
LINE = optional("line", kinds.LINE, "Or set `line` beside the `file`.")
BASIS = optional("basis", kinds.choice("gross", "net", "ceded"), "Two of them. A line with one has no reinsurance.")
PREMIUM = sparse("earned_premium", usual.CLAIMS, "Of the accident period; its latest row is used.")
ORIGINS = (
    optional(
        "accident_year", kinds.YEAR, "Named by the year in which it ends; or [another period](inputs.md#periods)."
    ),
    optional("accident_quarter", QUARTER),
)
_DATES = (
    optional("calendar_year", kinds.YEAR, "Or the period or date at whose end the amounts stand. Or give `age`."),
    optional("calendar_quarter", QUARTER),
    optional(
        "age",
        kinds.whole(0, 1800, "an age in months").usually(unit="months"),
        "Or periods of development, counted from 0 or 1.",
    ),
)
_CELL = ("line", "basis", "accident_year", "accident_quarter", "calendar_year", "calendar_quarter", "age")
_CUMULATIVE = "Cumulative, unless `amounts: incremental`."
_COUNT = kinds.Numeric("a number of claims", is_count=True).usually()


@dataclass(frozen=True)
class Contents:
    """What a setting's triangles hold: one or more measures, and perhaps premium."""

    fields: tuple[Field, ...]
    has_premium: bool = False

    @property
    def measures(self) -> list[str]:
        """The names of the measures. A wide triangle holds the first, unless it says otherwise."""
        return [field.name for field in self.fields]

    @property
    def premium_fields(self) -> tuple[Field, ...]:
        """The column of premium, where these triangles may have one."""
        if self.has_premium:
            return (PREMIUM,)
        return ()

    @property
    def columns(self) -> list[str]:
        """The names of all the columns of numbers."""
        return [field.name for field in self.fields + self.premium_fields]

    @cached_property
    def long(self) -> Spec:
        """The columns of a table with a row for each cell."""
        return Spec((LINE, *ORIGINS, *_DATES, *self.fields, *self.premium_fields, BASIS), key=_CELL)


CLAIMS = Contents(
    (
        Field("paid", usual.CLAIMS, f"{_CUMULATIVE} With `reported`, the latest diagonal will do.", sparse=True),
        sparse("reported", usual.CLAIMS, "Paid plus case reserves."),
    ),
    has_premium=True,
)
_CASE = Field("case", usual.CLAIMS, "Case reserves at that date.", optional=True, sparse=True, instead_of="reported")
CLAIMS_AS_READ = replace(CLAIMS, fields=(*CLAIMS.fields, _CASE))
COUNTS = Contents(
    (
        sparse("reported_count", _COUNT, f"{_CUMULATIVE} Any two of the three give the third."),
        sparse("closed_count", _COUNT),
        sparse("open_count", _COUNT, "At that date."),
    )
)
SALVAGE = Contents(
    (Field("salvage_received", usual.CLAIMS, f"With subrogation, as positive amounts. {_CUMULATIVE}", sparse=True),)
)
ALAE = Contents((Field("paid_alae", usual.CLAIMS, _CUMULATIVE, sparse=True),))
TRANSACTIONS = Spec(
    (
        LINE,
        Field("accident_date", kinds.DATE),
        Field("transaction_date", kinds.DATE),
        Field("paid", kinds.AMOUNT),
        optional("case_change", kinds.AMOUNT),
        Field("case", kinds.AMOUNT, optional=True, instead_of="case_change"),
        BASIS,
    )
)
