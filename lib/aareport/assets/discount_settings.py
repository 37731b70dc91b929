"""Settings for the discount rates of P&C liabilities."""

from typing import Annotated, Any

from aareport.assets.settings import CLASS, NAME
from aareport.finance import Curve
from aareport.inputs import kinds, usual
from aareport.inputs.about import About
from aareport.inputs.settings import (
    CURVE,
    SPOT_CURVE,
    Rate,
    Reader,
    Section,
    either,
    keyed,
    one,
    several,
    table,
    varying,
)
from aareport.inputs.sources import Reading
from aareport.inputs.tables import Field, Table, optional
from aareport.inputs.varying import Varying
from aareport.words import say

_RATES = varying(CURVE, "line year", ["curve"])


_DEFAULT_LOSS = kinds.SPREAD.usually(0, 0.03, least=0.00002)
_EQUITIES = table(
    NAME,
    Field("market_value", kinds.LIMIT.usually(0, 5, of=usual.LIABILITIES)),
    optional("book_value", kinds.LIMIT.usually(0.2, 2, of="market_value"), "Default: the market value."),
    Field("dividend_yield", kinds.SPREAD.usually(0, 0.08, least=0.001), "Of the value at the start of each year."),
    Field("growth", kinds.RATE.usually(0, 0.07, least=0.001), "Yearly, in the market value."),
    Field("years", kinds.whole(1, 100, time_unit="years").usually(1, 30), "Until they are sold."),
    key="name",
)
_INSTALMENTS = table(
    Field("month", kinds.whole(1, 600, time_unit="months").usually(1, 60), "1 ends a month after the valuation date."),
    Field("amount", usual.size(0.5), "Due at its end, after commissions and premium ceded."),
    key="month",
)
_RENEWALS = table(
    Field("line", kinds.LINE, "A line of `premium.lines`, whose payment pattern the new claims follow."),
    Field("premium", usual.size(10), "A year's net premium on the policies in force."),
    Field("retention", kinds.SHARE.usually(0.5, 1), "The share of them that renews each year."),
    Field("loss_ratio", usual.LOSS_RATIO, "With adjustment expenses."),
    Field("expense_ratio", kinds.MARGIN.usually(0.05, 0.6), "Commissions and all other expenses."),
    Field(
        "years",
        kinds.whole(1, 30, time_unit="years").usually(1, 10),
        "The financial years of premium that are counted on.",
    ),
    key="line",
)


def _default_losses(node: Any, reading: Reading) -> Any:
    """One yearly rate, or one for each class of asset."""
    if isinstance(node, dict):
        return keyed(CLASS, _DEFAULT_LOSS).read(node, reading)
    return one(_DEFAULT_LOSS).read(node, reading)


class PortfolioYield(Section):
    """The yield of the supporting assets. This section shows it even where another rate is used."""

    method: Annotated[str, one(kinds.choice("irr", "weighted")), About(say("Method for the portfolio’s yield"))] = "irr"
    """The internal rate of return, or yields weighted by duration and book value."""


class MatchingModel(Section):
    """The cash flow matching model. This section shows it even where another rate is used."""

    reinvestment_rate: Rate
    liquidation_rate: Annotated[float | None, one(kinds.RATE)] = None
    """The market yield at which assets are sold. Required if cash runs short."""
    withdrawals: Annotated[dict[int, float] | str, either(keyed(kinds.YEAR, usual.SIZE), ["derived"])] = "derived"
    """`derived` releases each year whatever later shortfalls do not need."""
    liabilities: Annotated[
        Table | None,
        table(
            Field("calendar_year", kinds.YEAR),
            Field("claims", usual.AMOUNT),
            optional("premium", usual.AMOUNT),
            key="calendar_year",
        ),
        About(is_dated=True),
    ] = None
    """Net payments at each year-end. Default: the valuation's."""
    renewals: Annotated[
        Table | None,
        _RENEWALS,
        About(say("Renewals that meet shortfalls"), holds_selections=True, is_dated=True),
    ] = None
    """Renewals of the policies in force, whose spare cash meets a shortfall before any asset is sold."""


class Discount(Section):
    """Discount rates for P&C liabilities, annual effective."""

    rate: Annotated[Varying[Curve] | str, either(_RATES, ["portfolio", "matching"]), About(say("Discount rate"))]
    """For net liabilities. In a list, the last rate carries on."""
    ceded_rate: Annotated[
        Varying[Curve] | str | None,
        either(_RATES, ["risk_free"]),
        About(say("Discount rate for ceded amounts")),
    ] = None
    """For ceded liabilities. Default: `rate`."""
    investment_expenses: Annotated[
        float | None,
        one(usual.SPREAD),
        About(say("Investment expenses")),
    ] = None
    """Deducted from a rate derived from the assets."""
    default_losses: Annotated[
        float | dict[str, float] | None,
        Reader(_default_losses, "a yearly rate such as 0.1%, or one for each class of asset", kind=_DEFAULT_LOSS),
        About(say("Losses from default")),
    ] = None
    """Deducted from a rate derived from the assets. By class, it needs a rate for each supporting one."""
    equities: Annotated[
        Table | None,
        _EQUITIES,
        About(say("Supporting equities"), holds_selections=True, is_dated=True),
    ] = None
    """Shares that support the liabilities, beside the holdings of `assets`. They serve only a derived rate."""
    instalments: Annotated[
        Table | None,
        _INSTALMENTS,
        About(say("Instalments of premium still due"), is_dated=True),
    ] = None
    """Premium that is written but not yet received. It supports the liabilities, and earns nothing until it is due."""
    asset_classes: Annotated[tuple[str, ...], several(CLASS), About(say("Classes of supporting assets"))] = ()
    """The classes that support the liabilities. Default: all."""
    government_curve: Annotated[Curve | None, SPOT_CURVE, About(say("Government yield curve"))] = None
    """For `ceded_rate: risk_free`."""
    portfolio: PortfolioYield | None = None
    matching: Annotated[MatchingModel | None, About(say("Cash flow matching"))] = None
