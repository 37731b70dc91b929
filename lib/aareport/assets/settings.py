"""Settings for assets and durations."""

from dataclasses import dataclass, replace
from typing import Annotated, Any

from aareport.finance.securities import DAY_COUNTS
from aareport.inputs import kinds, labelled, usual
from aareport.inputs.about import About
from aareport.inputs.settings import (
    Section,
    one,
    table,
)
from aareport.inputs.sources import Reading
from aareport.inputs.tables import NOT_APPLICABLE, Field, Table, optional, sparse
from aareport.words import say

CLASS = kinds.choice(
    "term_deposits", "bonds", "commercial_paper", "loans", "mortgages", "mbs_abs", "preferred_shares", "other"
)
_TYPE = kinds.choice(
    "bond",
    "strip",
    "t_bill",
    "term_deposit",
    "amortising",
    "retractable_preferred",
    "rate_reset_preferred",
    amortizing="amortising",
)
MEASURE = kinds.choice("modified", "effective", "macaulay")
_POSITIVE = kinds.Numeric("an amount above 0", 1e-9, adds_up=True)
NAME = Field("name", kinds.TEXT)
DURATION = kinds.Numeric("a duration in years", -100, 100, time_unit="years").usually(0, 25, least=0.05)
SHIFT = kinds.Numeric("a change in rates from 0.001% to 5%", 1e-5, 0.05, 0.05).usually()
RATING = sparse("rating", kinds.TEXT, "Such as `A-`, `Baa1` or `AA (low); A+`; or `government`, or `unrated`.")
TERM = sparse("years", usual.TERM, "Left to run. Empty: more than five.")
_FOR_CAPITAL = (
    RATING,
    sparse("credit_type", kinds.TEXT, "A `type` of `capital.assets`. Default: by its class, except for mortgages."),
)
_CARRIED_AT = replace(
    sparse("carried_at", kinds.choice("market", "book"), "Default: market."), only_with="capital books"
)

_FREQUENCIES = {
    **dict.fromkeys(("annual", "annually", "yearly", "annuel", "annuelle", "a"), 1),
    **dict.fromkeys(("semiannual", "semiannually", "semi", "halfyearly", "semestriel", "semestrielle", "s", "sa"), 2),
    **dict.fromkeys(("quarterly", "trimestriel", "trimestrielle", "q"), 4),
    **dict.fromkeys(("monthly", "mensuel", "mensuelle"), 12),
    **dict.fromkeys(("atmaturity", "maturity", "àl'échéance"), 0),
}


@dataclass(frozen=True)
class _Frequency(kinds.Numeric):
    def _read(self, text: str, locale: kinds.Locale) -> float:
        word = kinds.word_key(text).replace("/", "")
        if word in _FREQUENCIES:
            return _FREQUENCIES[word]
        return super()._read(text, locale)


@dataclass(frozen=True)
class _ShareOfPar(kinds.Numeric):
    """No holding is called at twice its par, so a larger number is a price per 100."""

    def _read(self, text: str, locale: kinds.Locale) -> float:
        is_per_hundred = "%" not in text and kinds.NUMBER.parse(text, locale) > self.high
        if is_per_hundred:
            text = text.replace("$", "") + "%"
        return super()._read(text, locale)


def _may_not_apply(name: str, kind: kinds.Kind, doc: str) -> Field:
    return replace(sparse(name, kind, doc), no_value=NOT_APPLICABLE)


_HOLDINGS = table(
    NAME,
    Field("maturity_date", kinds.DATE, "For a preferred share, its retraction or reset date."),
    Field(
        "coupon_rate",
        kinds.or_nil(kinds.SPREAD.usually(0, 0.15, least=0.001)),
        "Yearly. May be empty for a strip or a T-bill.",
        sparse=True,
    ),
    Field(
        "frequency",
        kinds.or_nil(
            _Frequency("a whole number from 0 to 12, or a word such as semi-annual", 0, 12, whole=True).usually(
                unit="payments a year"
            )
        ),
        "Payments a year: 1, 2, 3, 4, 6, 12, or 0 for at maturity.",
        sparse=True,
    ),
    Field("par", _POSITIVE.usually(0, 50, of=usual.LIABILITIES), "Still outstanding."),
    Field("market_value", _POSITIVE.usually(0.15, 2, of="par"), "Clean: without accrued interest."),
    Field(
        "price",
        kinds.Numeric("a price per 100 of par", 2, 400).usually(15, 200, unit="price per 100"),
        "Clean.",
        optional=True,
        instead_of="market_value",
    ),
    optional("book_value", _POSITIVE.usually(0.15, 2, of="par"), "Clean. Default: the market value."),
    sparse("type", _TYPE, "Default: bond."),
    sparse("class", CLASS, "Its line of page 30.66. Default: by type."),
    sparse("day_count", kinds.choice(*DAY_COUNTS, **{"act/act": "actual/actual"}), "Default: actual/actual."),
    _may_not_apply("issue_date", kinds.DATE, "For a short first coupon, or interest paid at maturity."),
    _may_not_apply("call_date", kinds.DATE, "Callable on each coupon date from this one."),
    _may_not_apply(
        "call_price",
        _ShareOfPar("a share of par such as 102% or 1.02, or a price per 100", 0.5, 2, 2).usually(0.9, 1.2),
        "",
    ),
    _may_not_apply(
        "prepayment_rate",
        kinds.MARGIN.usually(0, 0.4, least=0.002),
        "Of an amortising holding: the yearly share of its balance that is repaid early. Empty: none.",
    ),
    *(replace(column, only_with="capital stress") for column in _FOR_CAPITAL),
    _CARRIED_AT,
    key="name",
    told_apart_by="coupon_rate maturity_date",
)


def _holdings(node: Any, reading: Reading) -> Table:
    """With a market value for each, and the coupon and maturity in the names that repeat."""
    holdings = _HOLDINGS.read(node, reading)
    frame = holdings.frame
    if "price" in frame:
        frame["market_value"] = frame["par"] * frame.pop("price") / 100
    alike = frame[frame.duplicated("name", keep=False)]
    for row, name, coupon, maturity in alike[["name", "coupon_rate", "maturity_date"]].itertuples():
        if coupon > 0:
            frame.loc[row, "name"] = f"{name} {100 * coupon:.6g}% {maturity.date()}"
        else:
            frame.loc[row, "name"] = f"{name} {maturity.date()}"
    holdings.refuse(frame.duplicated("name"), "", "name {name} repeats an earlier row; expected it once")
    return holdings


_BONDS = replace(_HOLDINGS, read=_holdings)
_MANAGED = table(
    NAME,
    Field("market_value", _POSITIVE.usually(0, 30, of=usual.LIABILITIES)),
    Field("duration", kinds.or_nil(DURATION)),
    Field("measure", MEASURE, "Which duration the manager gave."),
    optional("class", CLASS, "Default: bonds."),
    optional("flows_vary", kinds.YES_NO, "Whether its cash flows move with rates. Default: no."),
    optional("book_value", _POSITIVE.usually(0.5, 2, of="market_value"), "Default: the market value."),
    sparse("yield", kinds.RATE, "On book value, for the portfolio's yield."),
    sparse(
        "compounding",
        kinds.whole(1, 12).usually(unit="payments a year"),
        "Of `yield`, each year: 2 for a bond yield, 1 for annual effective.",
    ),
    *(replace(column, only_with="capital stress") for column in (*_FOR_CAPITAL, TERM)),
    _CARRIED_AT,
    key="name",
)


class Calls(Section):
    """The Hull-White model in which issuers decide whether to call."""

    volatility: Annotated[float, one(kinds.SPREAD.usually(0, 0.03, least=0.001))]
    """Of the short rate, yearly, in points of rate."""
    mean_reversion: Annotated[float, one(kinds.SHARE.usually(0, 0.25, least=0.001))]
    shift: Annotated[float, one(SHIFT)] = 0.0025
    """The change in rates for a callable bond's effective duration."""


class Assets(Section):
    """Interest-bearing assets."""

    bonds: Annotated[Table | None, _BONDS, About(say("Holdings"), is_dated=True)] = None
    """Holdings with known cash flows."""
    managed: Annotated[Table | None, _MANAGED, About(say("Managed funds"), is_dated=True)] = None
    """Holdings known only by an investment manager's value and duration."""
    cash_flows: Annotated[
        Table | None,
        table(Field("calendar_year", kinds.YEAR), Field("amount", usual.SIZE), key="calendar_year"),
        About(is_dated=True),
    ] = None
    """A portfolio known only by what it pays at each year-end. It supports the discount rate, but not page 30.66."""
    book_value: Annotated[
        float | None, one(_POSITIVE.usually(0, 50, of=usual.LIABILITIES)), About(on_roll="update")
    ] = None
    """Of the portfolio in `cash_flows`."""
    other: Annotated[
        Table | None,
        table(NAME, Field("book_value", usual.size(10)), Field("yield", kinds.RATE), key="name"),
        About(say("Other supporting assets"), holds_selections=True, is_dated=True),
    ] = None
    """Assets such as receivables, used in the order listed where investments fall short of the liabilities."""
    calls: Annotated[Calls | None, About(say("Model for callable bonds"), step="capital", turn=7)] = None
    shift: Annotated[
        float,
        one(SHIFT),
        About(say("Shift for the assets’ effective duration"), step="capital", turn=7),
    ] = 0.0001
    """The change in yield for effective durations."""


class Duration(Section):
    """The duration of the liabilities. This section, `assets` or `mct` adds the chapter."""

    shift: Annotated[
        float,
        one(SHIFT),
        About(say("Shift for the liabilities’ effective duration"), step="capital", turn=6),
    ] = 0.001
    """The change in rates for effective durations."""
    expenses: Annotated[
        str,
        one(kinds.choice("earning", "claims", "none")),
        About(say("Duration of expenses"), step="capital", turn=5, basis="notes_and_bridge"),
    ] = "earning"
    """The duration of the premium liabilities' costs other than claims: from the earning period, the claims', or 0."""
    structured_settlements: Annotated[
        Table | None,
        table(
            NAME,
            Field("annual_payment", _POSITIVE.usually(0, 0.2, of=usual.LIABILITIES), "Paid mid-year."),
            Field("years", kinds.whole(1, 120, time_unit="years").usually()),
            optional(
                "deferral",
                kinds.or_nil(kinds.whole(0, 100, time_unit="years").usually()),
                "Years before payments start.",
            ),
            optional("indexation", kinds.or_nil(usual.TREND)),
            sparse(
                "value",
                _POSITIVE.usually(1, 100, of="annual_payment"),
                "As carried. Default: the payments' present value.",
                about=About(basis="notes_and_bridge"),
            ),
            sparse("line", kinds.LINE, "The line whose liability already includes it. Empty: it is added."),
            sparse(
                "accident_year",
                labelled.YEAR,
                "The year of that line whose unpaid claims hold its payments, undiscounted. They keep their timing.",
            ),
            key="name",
        ),
        About(say("Structured settlements"), holds_selections=True, is_dated=True),
    ] = None
    """Type II structured settlements."""
