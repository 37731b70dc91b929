"""Settings for assets, durations and the Minimum Capital Test."""

from typing import Annotated

from aareport.finance.securities import DAY_COUNTS
from aareport.inputs import kinds as k
from aareport.inputs.schema.base import Section, Share, Spread, keyed, one, table
from aareport.inputs.tables import Field, Table, optional, sparse

CLASS = k.choice(
    "term_deposits", "bonds", "commercial_paper", "loans", "mortgages", "mbs_abs", "preferred_shares", "other"
)
_TYPE = k.choice(
    *("bond", "strip", "t_bill", "term_deposit", "amortising", "retractable_preferred", "rate_reset_preferred"),
    amortizing="amortising",
)
_MEASURE = k.choice("modified", "effective", "macaulay")
_POSITIVE = k.Numeric("an amount above 0", 1e-9, adds_up=True)
_NAME = Field("name", k.TEXT)
_DURATION = k.Numeric("a duration in years", -100, 100)
_SHIFT = k.Numeric("a change in rates from 0.001% to 5%", 1e-5, 0.05, 0.05)

_BONDS = table(
    _NAME,
    Field("maturity_date", k.DATE, "For a preferred share, its retraction or reset date."),
    Field("coupon_rate", k.SPREAD, "Yearly. May be empty for a strip or a T-bill.", sparse=True),
    Field("frequency", k.whole(0, 12), "Payments a year: 1, 2, 3, 4, 6, 12, or 0 for at maturity.", sparse=True),
    Field("par", _POSITIVE, "Still outstanding."),
    Field("market_value", _POSITIVE, "Clean: without accrued interest."),
    optional("book_value", _POSITIVE, "Clean. Default: the market value."),
    sparse("type", _TYPE, "Default: bond."),
    sparse("class", CLASS, "Its line of page 30.66. Default: by type."),
    sparse("day_count", k.choice(*DAY_COUNTS, **{"act/act": "actual/actual"}), "Default: actual/actual."),
    sparse("issue_date", k.DATE, "For a short first coupon, or interest paid at maturity."),
    sparse("call_date", k.DATE, "Callable on each coupon date from this one."),
    sparse("call_price", k.Numeric("a share of par such as 102% or 1.02", 0.5, 2, 2)),
    key="name",
)
_MANAGED = table(
    _NAME,
    Field("market_value", _POSITIVE),
    Field("duration", _DURATION),
    Field("measure", _MEASURE, "Which duration the manager gave."),
    optional("class", CLASS, "Default: bonds."),
    optional("flows_vary", k.YES_NO, "Whether its cash flows move with rates. Default: no."),
    optional("book_value", _POSITIVE, "Default: the market value."),
    sparse("yield", k.RATE, "On book value, for the portfolio's yield."),
    sparse("compounding", k.whole(1, 12), "Of `yield`, each year: 2 for a bond yield, 1 for annual effective."),
    key="name",
)


class Calls(Section):
    """The Hull-White model in which issuers decide whether to call."""

    volatility: Spread
    """Of the short rate, yearly, in points of rate."""
    mean_reversion: Share
    shift: Annotated[float, one(_SHIFT)] = 0.0025
    """The change in rates for a callable bond's effective duration."""


class Assets(Section):
    """Interest-bearing assets."""

    bonds: Annotated[Table | None, _BONDS] = None
    """Holdings with known cash flows."""
    managed: Annotated[Table | None, _MANAGED] = None
    """Holdings known only by an investment manager's value and duration."""
    cash_flows: Annotated[
        Table | None, table(Field("calendar_year", k.YEAR), Field("amount", k.SIZE), key="calendar_year")
    ] = None
    """A portfolio known only by what it pays at each year-end. It supports the discount rate, but not page 30.66."""
    book_value: Annotated[float | None, one(_POSITIVE)] = None
    """Of the portfolio in `cash_flows`."""
    other: Annotated[Table | None, table(_NAME, Field("book_value", k.SIZE), Field("yield", k.RATE), key="name")] = None
    """Assets such as receivables, used in the order listed where investments fall short of the liabilities."""
    calls: Calls | None = None
    shift: Annotated[float, one(_SHIFT)] = 0.0001
    """The change in yield for effective durations."""


class Duration(Section):
    """The duration of the liabilities. This section, `assets` or `mct` adds the chapter."""

    shift: Annotated[float, one(_SHIFT)] = 0.001
    """The change in rates for effective durations."""
    expenses: Annotated[str, one(k.choice("earning", "claims", "none"))] = "earning"
    """The duration of the premium liabilities' costs other than claims: from the earning period, the claims', or 0."""
    structured_settlements: Annotated[
        Table | None,
        table(
            _NAME,
            Field("annual_payment", _POSITIVE, "Paid mid-year."),
            Field("years", k.whole(1, 120)),
            optional("deferral", k.whole(0, 100), "Years before payments start."),
            optional("indexation", k.RATE),
            sparse("value", _POSITIVE, "As carried. Default: the payments' present value."),
            sparse("line", k.LINE, "The line whose liability already includes it. Empty: it is added."),
            key="name",
        ),
    ] = None
    """Type II structured settlements."""


class Mct(Section):
    """Margins of the Minimum Capital Test. Take the shock and the factors from the guideline in force."""

    shock: Annotated[float | None, one(_SHIFT)] = None
    """The change in rates. Adds page 30.66."""
    measure: Annotated[str | None, one(_MEASURE)] = None
    """`modified` or `effective`. Required with `shock`."""
    prior_measure: Annotated[str | None, one(_MEASURE)] = None
    """The measure used last year."""
    other_liabilities: Annotated[
        Table | None,
        table(
            _NAME, Field("fair_value", k.AMOUNT), Field("duration", _DURATION), Field("measure", _MEASURE), key="name"
        ),
    ] = None
    """Line 12."""
    derivatives: Annotated[
        Table | None,
        table(
            _NAME,
            Field("position", k.choice("long", "short")),
            Field("notional", k.SIZE),
            Field("gain_up", k.AMOUNT, "Its gain in fair value if rates rise by the shock; a loss is negative."),
            Field("gain_down", k.AMOUNT, "The same if they fall."),
            key="name",
        ),
    ] = None
    insurance_risk: Annotated[
        Table | None,
        table(
            Field("class", k.TEXT),
            Field("claims_factor", k.MARGIN),
            Field("premium_factor", k.MARGIN),
            Field("written_premium", k.AMOUNT, "Net, for the last twelve months."),
            key="class",
        ),
    ] = None
    """Adds page 30.64."""
    classes: Annotated[dict[str, str], keyed(k.TEXT, k.TEXT)] = {}  # noqa: RUF012 (pydantic copies it)
    """The class of each line. Default: its class in `premium.lines`, else the line's name."""
    premium_floor: Share = 0.3
    """The share of written premium below which the base of the premium margin does not fall."""
