"""Settings for claim liabilities."""

from typing import Annotated

from aareport.inputs import kinds, labelled, usual
from aareport.inputs.about import About
from aareport.inputs.settings import Section, either, one, several, table, varying
from aareport.inputs.tables import Field, Table, optional, sparse
from aareport.inputs.varying import Varying
from aareport.reserving.settings import ACCIDENT_YEAR, AGE, LINE, Reserving
from aareport.words import say

_ONE_YEAR = sparse("accident_year", labelled.YEAR, "Empty: every year without rows of its own.")
_ONE_BASIS = sparse("basis", kinds.BASIS, "Empty: every basis without rows of its own.")

PATTERNS = table(
    LINE,
    AGE,
    Field(
        "cumulative_paid",
        kinds.or_nil(kinds.Numeric("a share such as 80% or 0.8", 0, 2, 1.5).usually()),
        "The last must be 100%.",
    ),
    _ONE_YEAR,
    _ONE_BASIS,
    key="line accident_year basis age",
)
_SCHEDULE = table(
    LINE,
    Field("calendar_year", labelled.YEAR, "The financial year of payment."),
    Field("share", usual.ANY_SHARE, "Of the amount unpaid at the valuation date. Shares add to 100%."),
    _ONE_YEAR,
    _ONE_BASIS,
    key="line accident_year basis calendar_year",
)
_ULAE_HISTORY = table(
    Field("calendar_year", labelled.YEAR),
    Field("paid_ulae", usual.size(0.3, of="paid", least=0.002)),
    Field("paid", usual.CLAIMS, "Claims paid in the year."),
    sparse("incurred", usual.CLAIMS, "Claims incurred in it, for Kittel's ratio. Give this or the next two."),
    sparse("case", usual.CLAIMS, "Case reserves at its end."),
    sparse("ibnr", usual.CLAIMS, "IBNR at its end."),
    optional("line", kinds.LINE, "Default: one ratio for all lines."),
    key="line calendar_year",
)
EXTERNAL = table(
    LINE,
    Field("valued_by", kinds.TEXT, "Whose valuation it is, for the disclosure."),
    optional("basis", kinds.BASIS, "Two rows for a line give the third basis. One means no reinsurance."),
    Field("undiscounted", usual.amount(10)),
    Field("pv", kinds.AMOUNT.usually(0.5, 1.1, of="undiscounted")),
    optional(
        "pfad_claims",
        kinds.AMOUNT.usually(0, 0.3, of="undiscounted"),
        "This and the next are required on the notes' basis.",
    ),
    optional("pfad_investment", kinds.AMOUNT.usually(0, 0.15, of="undiscounted")),
    sparse("pfad_reinsurance", usual.size(0.1), "On one row of a line that has reinsurance."),
    sparse("duration", usual.DURATION, "Net, modified or effective. Default: that of the other lines."),
    key="line basis",
)


class Claims(Reserving):
    """Claim liabilities. Give `unpaid`, `triangles` or both."""

    ulae: Annotated[
        Varying[float | str] | None,
        varying(either(usual.LOAD, ["classical", "kittel"]), "line year"),
        About(say("ULAE load"), step="estimates", if_absent=say("None")),
    ] = None
    """A load for unallocated adjustment expenses, given or derived from `ulae_history`. None of it is ceded."""
    ulae_history: Annotated[Table | None, _ULAE_HISTORY, About(say("History of paid ULAE"))] = None
    """Gross amounts by calendar year."""
    ulae_years: Annotated[
        int | None,
        one(kinds.whole(1, 150).usually(unit="years")),
        About(say("Years in the ULAE ratio"), step="estimates", turn=3),
    ] = None
    """How many of its latest years give the ratio. Default: all."""
    ulae_on: Annotated[
        str,
        one(kinds.choice("unpaid", "ibnr_and_half_case")),
        About(say("Base of the ULAE load"), step="estimates"),
    ] = "unpaid"
    """What the load applies to, gross. The second needs case reserves, and is the default for a derived load."""
    ulae_opening_share: Annotated[
        float,
        one(usual.SHARE),
        About(say("Share of ULAE spent on opening a claim"), step="estimates", turn=3),
    ] = 0.5
    """The share of ULAE that is spent on opening a claim, and so is not held for claims already reported."""
    pure_ibnr: Annotated[
        Varying[float] | None,
        varying(usual.SHARE, "line year"),
        About(say("Pure IBNR"), step="estimates", turn=3),
    ] = None
    """The share of IBNR that is for claims not yet reported. The rest is loaded as case reserves are. Default: 100%."""
    patterns: Annotated[Table | None, PATTERNS, About(say("Payment patterns"), step="patterns", is_listed=False)] = None
    """Given payment patterns."""
    schedule: Annotated[
        Table | None,
        _SCHEDULE,
        About(say("Payment schedules"), step="patterns", is_listed=False),
    ] = None
    """Fixed schedules of payment."""
    pattern_method: Annotated[
        Varying[str] | None,
        varying(kinds.choice("schedule", "given", "paid_factors", "paid_to_ultimate"), "line year"),
        About(say("Method for the payment patterns"), step="patterns"),
    ] = None
    """Where each pattern comes from. Default: the first of these that the line has."""
    timing: Annotated[
        str,
        one(kinds.choice("mid_year", "year_end")),
        About(say("Timing of payments"), step="patterns", turn=2),
    ] = "mid_year"
    """When in each year claims are paid."""
    pfad_claims: Annotated[
        Varying[float] | None,
        varying(usual.size(1), "line"),
        About(say("PfAD for claims development"), step="claims_margin", turn=2, basis="notes_and_bridge"),
    ] = None
    """Net PfADs for claims development as amounts, each for a whole line, in place of its margin."""
    external: Annotated[Table | None, EXTERNAL, About(say("Claims valued by other actuaries"), is_dated=True)] = None
    """Amounts valued by another actuary, such as the Facility Association's. They pass through as given."""
    assumed: Annotated[
        Varying[float] | None,
        varying(usual.SHARE, "line"),
        About(say("Assumed share of the claims")),
    ] = None
    """The share of gross liabilities that is assumed, for the opinion. Default: all is direct."""
    earlier_ultimates: Annotated[
        Table | None,
        table(
            LINE,
            ACCIDENT_YEAR,
            Field("valuation_year", labelled.YEAR),
            Field("ultimate", usual.CLAIMS, "Without ULAE."),
            optional("basis", kinds.choice("gross", "net"), "Default: net. With no reinsurance, either serves both."),
            key="line basis accident_year valuation_year",
        ),
        About(say("Ultimates at earlier valuations")),
    ] = None
    """From earlier valuations, for comparison. Those of `prior_year` are added."""

    @property
    def loads_all_unpaid(self) -> bool:
        """Whether ULAE applies to all unpaid claims alike."""
        is_derived = bool(self.ulae and any(isinstance(load, str) for load in self.ulae.values()))
        return self.ulae_on == "unpaid" and ("ulae_on" in self.model_fields_set or not is_derived)


class MarginRanges(Section):
    """The usual ranges, as lowest and highest. A margin outside them draws a finding.

    The defaults are those of the 2005 note; later standards of practice widened them.
    """

    claims_development: Annotated[tuple[float, float], several(kinds.MARGIN.usually(), 2)] = (0.025, 0.15)
    reinsurance: Annotated[tuple[float, float], several(kinds.MARGIN.usually(), 2)] = (0.0, 0.15)
    investment_return: Annotated[tuple[float, float], several(kinds.SPREAD.usually(), 2)] = (0.005, 0.02)


class Margins(Section):
    """Margins for adverse deviations. Naming two bases makes the third PfAD their sum or difference."""

    claims_development: Annotated[
        Varying[float],
        varying(kinds.MARGIN.usually(), "line year basis"),
        About(say("Margin for claims development"), step="claims_margin"),
    ]
    """A share of the present value."""
    reinsurance: Annotated[
        Varying[float] | None,
        varying(kinds.MARGIN.usually(), "line year"),
        About(say("Margin for reinsurance recovery"), step="reinsurance_margin"),
    ] = None
    """A share of the ceded present value. Required where anything is ceded."""
    investment_return: Annotated[
        Varying[float],
        varying(kinds.SPREAD.usually(), "line year basis"),
        About(say("Margin for investment return"), step="investment_margin"),
    ]
    """A deduction from the discount rate."""
    ranges: Annotated[MarginRanges, About(say("Usual range of the margin"))] = MarginRanges()
