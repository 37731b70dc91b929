"""Settings for claim liabilities."""

from typing import Annotated

from aareport.inputs import kinds as k
from aareport.inputs.schema.base import Rate, Reader, Section, Share, either, one, several, table, table_schema, varying
from aareport.inputs.tables import Field, Table, optional, sparse
from aareport.inputs.triangles import LONG, OPTIONS, load_triangles
from aareport.inputs.varying import Varying

METHODS = k.choice(
    *("paid_chain_ladder", "reported_chain_ladder", "paid_bf", "reported_bf"),
    *("paid_cape_cod", "reported_cape_cod", "expected_loss_ratio"),
)
LINE = Field("line", k.LINE)
ACCIDENT_YEAR = Field("accident_year", k.YEAR, "Named by the calendar year in which it ends.")
_AGE = Field("age", k.whole(1, 1800, "an age in months"), "Months since the accident year began.")
_ONE_YEAR = sparse("accident_year", k.YEAR, "Empty: every year without rows of its own.")
_ONE_BASIS = sparse("basis", k.BASIS, "Empty: every basis without rows of its own.")

PATTERNS = table(
    LINE,
    _AGE,
    Field("cumulative_paid", k.Numeric("a share such as 80% or 0.8", 0, 2, 1.5), "The last must be 100%."),
    _ONE_YEAR,
    _ONE_BASIS,
    key="line accident_year basis age",
)
_UNPAID = table(
    LINE,
    ACCIDENT_YEAR,
    optional("gross", k.AMOUNT, "Give two of the three. Gross or net alone means no reinsurance."),
    optional("ceded", k.AMOUNT),
    optional("net", k.AMOUNT),
    sparse("paid", k.AMOUNT, "Net, to date, for the loss ratio exhibit."),
    sparse("earned_premium", k.AMOUNT, "Net, for the same."),
    key="line accident_year",
)
_TRIANGLES = Reader(load_triangles, "a table, or a list of tables", table_schema(LONG, OPTIONS), LONG)
_FACTORS = table(
    LINE,
    Field("age", _AGE.kind, "The age that the factor develops from, in months."),
    Field("factor", k.FACTOR),
    optional("measure", k.MEASURE, "Default: paid."),
    sparse("basis", k.choice("gross", "net"), "Empty: both."),
    key="line basis measure age",
)
_SCHEDULE = table(
    LINE,
    Field("calendar_year", k.YEAR, "The financial year of payment."),
    Field("share", k.SHARE, "Of the amount unpaid at the valuation date. Shares add to 100%."),
    _ONE_YEAR,
    _ONE_BASIS,
    key="line accident_year basis calendar_year",
)
EXTERNAL = table(
    LINE,
    Field("valued_by", k.TEXT, "Whose valuation it is, for the disclosure."),
    optional("basis", k.BASIS, "Two rows for a line give the third basis. One means no reinsurance."),
    Field("undiscounted", k.AMOUNT),
    Field("pv", k.AMOUNT),
    Field("pfad_claims", k.AMOUNT),
    Field("pfad_investment", k.AMOUNT),
    sparse("pfad_reinsurance", k.SIZE, "On one row of a line that has reinsurance."),
    sparse("duration", k.YEARS, "Net, modified or effective. Default: that of the other lines."),
    key="line basis",
)


class Claims(Section):
    """Claim liabilities. Give `unpaid`, `triangles` or both."""

    unpaid: Annotated[Table | None, _UNPAID] = None
    """The actuary's own undiscounted estimates. A row replaces the triangles' estimate for its line and year."""
    triangles: Annotated[Table | None, _TRIANGLES] = None
    """One row for each cell. [Inputs](inputs.md#triangles) has the other layouts."""
    earned_premium: Annotated[
        Table | None,
        table(
            LINE,
            ACCIDENT_YEAR,
            Field("earned_premium", k.AMOUNT),
            sparse("basis", k.choice("gross", "net"), "Empty: both."),
            key="line basis accident_year",
        ),
    ] = None
    """For triangles that have no such column."""
    diagonals: Annotated[str, one(k.choice("year_end", "valuation_date"))] = "year_end"
    """When in each year the triangles stand. A valuation between year-ends needs `valuation_date`."""
    method: Annotated[Varying[tuple[str, ...]] | None, varying(several(METHODS), "line year basis")] = None
    """The selected method; a list takes their mean. Default: `paid_chain_ladder`."""
    expected_loss_ratio: Annotated[Varying[float] | None, varying(k.RATIO, "line year basis")] = None
    """For the Bornhuetter-Ferguson and expected loss ratio methods."""
    average: Annotated[Varying[str] | None, varying(k.choice("volume", "simple"), "line basis measure")] = None
    """How age-to-age factors are averaged. Default: `volume`."""
    periods: Annotated[Varying[int | str] | None, varying(either(k.whole(1, 150), ["all"]), "line basis measure")] = (
        None
    )
    """How many of the latest diagonals are averaged. Default: `all`."""
    factors: Annotated[Table | None, _FACTORS] = None
    """Selected age-to-age factors, which replace the averages."""
    tail: Annotated[
        Varying[float | str] | None,
        varying(either(k.FACTOR, ["exponential", "inverse_power"]), "line basis measure"),
    ] = None
    """Development after the last age, as a factor or a fitted curve. Default: none."""
    tail_years: Annotated[Varying[int] | None, varying(k.whole(1, 100), "line basis")] = None
    """The years over which the tail is paid, evenly. Default: 1."""
    cape_cod_trend: Rate = 0.0
    """The yearly trend in loss ratios, for the Cape Cod method."""
    cape_cod_decay: Share = 1.0
    """The weight kept for each year of distance, for the Cape Cod method."""
    ulae: Annotated[Varying[float] | None, varying(k.MARGIN, "line year")] = None
    """A load for unallocated adjustment expenses, on gross unpaid claims. None of it is ceded."""
    ulae_on: Annotated[str, one(k.choice("unpaid", "ibnr_and_half_case"))] = "unpaid"
    """What the load applies to. The second choice needs reported triangles."""
    patterns: Annotated[Table | None, PATTERNS] = None
    """Given payment patterns."""
    schedule: Annotated[Table | None, _SCHEDULE] = None
    """Fixed schedules of payment."""
    pattern_method: Annotated[
        Varying[str] | None,
        varying(k.choice("schedule", "given", "paid_factors", "paid_to_ultimate"), "line year"),
    ] = None
    """Where each pattern comes from. Default: the first of these that the line has."""
    timing: Annotated[str, one(k.choice("mid_year", "year_end"))] = "mid_year"
    """When in each year claims are paid."""
    pfad_claims: Annotated[Varying[float] | None, varying(k.SIZE, "line")] = None
    """Net PfADs for claims development as amounts, each for a whole line, in place of its margin."""
    external: Annotated[Table | None, EXTERNAL] = None
    """Amounts valued by another actuary, such as the Facility Association's. They pass through as given."""
    assumed: Annotated[Varying[float] | None, varying(k.SHARE, "line")] = None
    """The share of gross liabilities that is assumed, for the opinion. Default: all is direct."""
    earlier_ultimates: Annotated[
        Table | None,
        table(
            LINE,
            ACCIDENT_YEAR,
            Field("valuation_year", k.YEAR),
            Field("ultimate", k.AMOUNT, "Net, without ULAE."),
            key="line accident_year valuation_year",
        ),
    ] = None
    """From earlier valuations, for comparison. Those of `prior_year` are added."""
