"""Settings for the interest scenarios and for tax."""

from typing import Annotated, Any

from aareport.assets.settings import Assets
from aareport.finance import Curve
from aareport.inputs import kinds, usual
from aareport.inputs.about import About
from aareport.inputs.settings import (
    CURVE,
    Flag,
    Reader,
    Section,
    Text,
    keyed,
    one,
    several,
    table,
)
from aareport.inputs.sources import Reading
from aareport.inputs.tables import Field, Table, sparse
from aareport.words import say


def read_rate_or_curve(node: Any, reading: Reading) -> float | Curve:
    """A curve, or its one rate if it is level."""
    curve = CURVE.read(node, reading)
    if curve.level is None:
        return curve
    return curve.level


def _path(node: Any, reading: Reading) -> tuple[float, ...] | Curve:
    """One scenario's rates by future year, or a curve."""
    if isinstance(node, list) and not any(isinstance(item, dict) for item in node):
        return several(kinds.RATE).read(node, reading)
    rate_or_curve = read_rate_or_curve(node, reading)
    if isinstance(rate_or_curve, Curve):
        return rate_or_curve
    return (rate_or_curve,)


class Calm(Section):
    """Interest scenarios for the Canadian asset liability method. In `Base`, `group.rate` comes true."""

    scenarios: Annotated[
        Table | None,
        table(
            Field("name", kinds.TEXT),
            Field("type", kinds.choice("level", "shifted", "graded", "cyclic")),
            sparse("rate", kinds.RATE, "Level and graded."),
            sparse("change", kinds.RATE, "Shifted and cyclic."),
            sparse(
                "years",
                kinds.Numeric("a number of years from 1 to 130", 1, 130, time_unit="years").usually(),
                "Graded and cyclic.",
            ),
            key="name",
        ),
        About(say("Interest scenarios")),
    ] = None
    paths: Annotated[
        dict[str, tuple[float, ...] | Curve],
        keyed(kinds.TEXT, Reader(_path, CURVE.expected, kind=kinds.RATE)),
    ] = {}  # noqa: RUF012
    """More scenarios: a rate for every future year, or the forward rates of a curve."""
    adopted: Text = ""
    """Default: the scenario with the highest liability."""
    borrowing_spread: Annotated[float, one(usual.SPREAD)]
    assets: Annotated[
        Assets | None, About(say("Assets supporting the group liabilities"), is_borrowed=True, is_dated=True)
    ] = None
    """The supporting assets that are held, with the settings of the top-level `assets`. Default: cash."""
    scale_assets: Flag = False
    """Whether they are only a mix, of which any multiple may be used. Otherwise the rest is bought."""
    defaults: Annotated[float, one(usual.SPREAD)] = 0.0
    """The yearly loss on the assets held, with its margin."""
    investment_expenses: Annotated[float, one(usual.SPREAD)] = 0.0
    """Yearly, on the assets held and on cash."""
    outstanding_premiums: Annotated[
        Table | None,
        table(
            Field("name", kinds.TEXT),
            Field("amount", usual.size(1), "At its statement value."),
            Field(
                "months",
                kinds.or_nil(kinds.whole(0, 120, "a number of months", time_unit="months").usually(0, 24)),
                "Until it is collected.",
            ),
            Field("uncollectible", kinds.SHARE.usually(0, 0.25), "The share that is lost, with its margin."),
            key="name",
        ),
        About(
            say("Outstanding premiums that support the group liabilities"),
            is_data=True,
            is_dated=True,
            holds_selections=True,
        ),
    ] = None
    """They earn no interest, and are used before any other asset."""


class Tax(Section):
    """Tax values and future taxes. The defaults are those of the 2010 note: check them against the law in force."""

    health_share: Annotated[float, one(usual.SHARE)] = 0.95
    """Of the liabilities for LTD and other health benefits."""
    cfr_limit: Annotated[float, one(usual.SHARE)] = 0.25
    """Of a policy's annual premium."""
    rate: Annotated[float | None, one(usual.TAX_RATE), About(say("Rate of income tax on group business"))] = None
    """It asks for future income tax in the cash flows."""
    cfr_years: Annotated[
        int | None,
        one(kinds.whole(1, 100, time_unit="years").usually(1, 30)),
        About(say("Years until a CFR above its limit is deducted")),
    ] = None
    """Required with `rate`, if a claims fluctuation reserve is above `cfr_limit`."""
    investment_income: Annotated[
        dict[str, float],
        keyed(kinds.TEXT, kinds.SPREAD.usually(0, 0.015, least=0.00005)),
        About(say("Investment income tax")),
    ] = {}  # noqa: RUF012
    """By benefit, such as `survivors` or `paid_up`: the yearly tax, over the mean net liability."""
    not_deductible_rate: Annotated[
        float, one(usual.TAX_RATE), About(say("Income tax that does not deduct investment income tax"))
    ] = 0.0
    """The part of `rate` for which investment income tax is not deductible."""
    margin: Annotated[
        float | None, one(usual.RISK_MARGIN), About(say("Margin on future taxes"), step="group_margins")
    ] = None
    """It raises each year's tax, and lowers each recovery. Required with `rate` or `investment_income`."""
