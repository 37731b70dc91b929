"""Settings for group life and health business."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import Annotated, Any

from pydantic import ValidationInfo, model_validator

from aareport.finance import Curve
from aareport.group.calm_settings import Calm, Tax, read_rate_or_curve
from aareport.group.life_settings import Creditor, PaidUp, Survivors, Waiver
from aareport.group.lives_settings import EXITS, StruckOn
from aareport.group.ltd_settings import LTD_CLAIMANTS, Ltd, Study
from aareport.group.refund_settings import Refunds
from aareport.group.treaty_settings import treaty_table
from aareport.inputs import kinds, usual
from aareport.inputs.about import About
from aareport.inputs.settings import (
    CURVE,
    Flag,
    Reader,
    Section,
    Share,
    either,
    keyed,
    one,
    several,
    table,
)
from aareport.inputs.sources import Reading
from aareport.inputs.tables import Field, Table, dash_is_empty, optional, sparse
from aareport.words import say

_NAME = Field("name", kinds.TEXT)
_MARGIN = Field("margin", usual.RISK_MARGIN)
_MONTHS = kinds.Numeric("a number of months", 0, 600, time_unit="months").usually(0, 24, least=0.1)
_WHOLE_MONTHS = kinds.whole(0, 600, "a number of months", time_unit="months").usually(0, 120)
_POSITIVE = kinds.Numeric("a number above 0", 1e-9)
BENEFIT = kinds.choice("ltd", "waiver", "survivors", "paid_up", "creditor", "ibnr", "future", "stop_loss", "due")
_TREATY = kinds.choice("ltd", "waiver", "survivors", "none")
FROM_PRIOR_YEAR = "prior_year"
_BOOKED = table(Field("id", kinds.TEXT), Field("liability", usual.AMOUNT, "In the report's unit."), key="id")


def _booked(node: Any, reading: Reading) -> float | Table:
    is_amount = isinstance(node, str) and not re.search(r"[^\W\d_eE]", node)
    if is_amount:
        return kinds.SIZE.parse(node)
    return _BOOKED.read(node, reading)


def _column_names(node: Any, reading: Reading) -> tuple[str, ...]:
    headers = several(kinds.TEXT).read(node, reading)
    names = ["_".join(re.findall(r"\w+", header.lower())) for header in headers]
    if not all(name[:1].isalpha() for name in names):
        raise ValueError("expected the names of columns, each starting with a letter")
    return tuple(dict.fromkeys(names))


class Ibnr(Section):
    """Claims incurred but not reported."""

    benefits: Annotated[
        Table,
        table(
            Field("benefit", kinds.TEXT),
            Field("method", kinds.choice("factor", "loss_ratio", "lag")),
            Field("margin", usual.RISK_MARGIN),
            sparse(
                "base",
                usual.size(100, of=usual.LIVES),
                "Factor method: premium, paid claims or another base.",
                about=About(is_dated=True),
            ),
            sparse("factor", kinds.RATIO.usually(0, 3, least=0.002), "Factor method."),
            sparse(
                "monthly_premium",
                usual.size(3, of=usual.LIVES),
                "Loss ratio method, and a lag method's recent months.",
                about=About(is_dated=True),
            ),
            sparse("loss_ratio", usual.LOSS_RATIO, "The same."),
            sparse("elimination_months", kinds.or_nil(_MONTHS), "Loss ratio method: the average."),
            sparse(
                "lag_months",
                kinds.or_nil(_MONTHS.usually(0, 12, least=0.1)),
                "Loss ratio method: the average delay in reporting.",
            ),
            dash_is_empty(
                sparse("credible_completion", usual.SHARE, "Lag method: less complete months use the loss ratio.")
            ),
            optional("expense_ratio", usual.CLAIM_EXPENSE_RATIO),
            optional("hold_harmless", usual.SHARE, "The share that policyholders have agreed to pay."),
            optional("long_term", kinds.YES_NO, "Whether it is paid like new LTD claims, and so joins the scenarios."),
            sparse("health", kinds.YES_NO, "Whether it is a health benefit. Required with `group.tax`."),
            sparse(
                "treaty",
                _TREATY,
                "Whose treaties reach it. Empty: [by its name or term](group-refunds.md#reinsurance).",
            ),
            key="benefit",
        ),
        About(say("Group IBNR"), holds_selections=True),
    ]
    claims: Annotated[
        Table | None,
        table(
            Field("benefit", kinds.TEXT),
            Field("incurred_month", kinds.MONTH),
            Field("paid_month", kinds.MONTH),
            Field(
                "paid", usual.amount(2, of=usual.LIVES), "In that month. A pair of months with no row had no payments."
            ),
            key="benefit incurred_month paid_month",
        ),
        About(say("Health claims paid")),
    ] = None
    """For the lag method."""


class Adequacy(Section):
    """Last year's LTD liability against what followed. Give `summary`, or `payments` by claimant."""

    summary: Annotated[
        Table | None,
        table(
            Field("duration", kinds.TEXT, "In years, such as 1 or 11+; `ibnr`; or `current` for this year's claims."),
            Field("opening", usual.SIZE, "Empty for `current`.", sparse=True),
            Field("paid", usual.AMOUNT),
            Field("closing", usual.SIZE),
            key="duration",
        ),
        About(is_dated=True),
    ] = None
    opening_claimants: Annotated[
        Table | None,
        LTD_CLAIMANTS,
        About(
            say("LTD claimants at the opening date"),
            is_dated=True,
            on_roll="remove",
            to_do="nothing is needed in its place, since the test takes the census of `prior_year`",
        ),
    ] = None
    """The census a year before. Default: that of `prior_year`, at its date. It is valued on this year's assumptions."""
    payments: Annotated[
        Table | None,
        table(
            Field("id", kinds.TEXT),
            Field("paid", kinds.AMOUNT.usually(-1e6, 1e6, of=usual.DOLLARS)),
            sparse("disability_date", kinds.DATE, "Places a claim that is in neither census."),
            key="id",
        ),
        About(say("LTD payments in the year"), is_dated=True),
    ] = None
    """By claimant, since the date of the opening census."""
    booked: Annotated[
        float | Table | str | None,
        either(Reader(_booked, "an amount, or a table", {}, _BOOKED.spec, usual.SIZE), [FROM_PRIOR_YEAR]),
        About(on_roll="update", is_listed=False, is_dated=True),
    ] = None
    """The opening liability as it was booked, with margins and expenses: in total, or by claimant.

    `prior_year` takes that valuation's own liability for each claim.
    """
    expenses_paid: Annotated[float, one(usual.SIZE), About(on_roll="update", is_listed=False)] = 0.0
    """In the year, with `booked`. They are shared by the payments."""
    opening_ibnr: Annotated[float | None, one(usual.SIZE), About(on_roll="update", is_listed=False)] = None
    """Last year's LTD IBNR, which should fund the claims reported late."""
    closing_ibnr: Annotated[float, one(usual.SIZE), About(on_roll="update", is_listed=False)] = 0.0
    """The part of this year's that is still for those earlier years."""
    rate: Annotated[float | None, one(kinds.RATE)] = None
    """Yearly. Default: the valuation rate, or on a sloping curve the unwinding of the discount."""
    with_margins: Flag = False
    """Whether the censuses are valued with margins. Without them, the expected gain is zero."""


class Checks(Section):
    """Limits for the checks on data."""

    ages: Annotated[tuple[int, int], several(kinds.whole(0, 130, time_unit="years"), 2)] = (15, 75)
    """The youngest and oldest believable ages at disability."""
    largest_benefit: Annotated[float | None, one(kinds.SIZE)] = None
    """Monthly. Default: ten times the median."""
    suspension_months: Annotated[int, one(_WHOLE_MONTHS)] = 4
    deaths: Annotated[Table | None, table(Field("id", kinds.TEXT))] = None
    """The register of death claims."""
    monthly_payments: Annotated[float | None, one(_POSITIVE), About(on_roll="update", is_listed=False)] = None
    """LTD benefits actually paid in the last month, in the report's unit."""
    payments_tolerance: Share = 0.05


class Simulation(Section):
    """For stop loss."""

    trials: Annotated[int, one(kinds.whole(100, 1_000_000).usually(unit="count"))] = 20_000
    seed: Annotated[int, one(kinds.whole(0, 2**31).usually(unit="number"))] = 1


class Group(Section):
    """Group life and health business."""

    @model_validator(mode="before")
    @classmethod
    def _own_columns_first(cls, node: Any, info: ValidationInfo) -> Any:
        """The tables can be read only once these columns are known."""
        if isinstance(node, dict) and node.get("vary_by") and info.context:
            with suppress(ValueError):  # reported when the setting itself is read
                info.context.own_columns = _column_names(node["vary_by"], info.context)
        return node

    rate: Annotated[
        float | Curve | None,
        replace(CURVE, read=read_rate_or_curve),
        About(say("Group valuation rate"), step="rates", is_step_under_ifrs17=False, basis="notes_and_bridge"),
    ] = None
    """The valuation rate, annual effective. Under `basis: ifrs17` it is optional, and asks for a bridge."""
    vary_by: Annotated[tuple[str, ...], replace(several(kinds.TEXT), read=_column_names), About(is_listed=False)] = ()
    """Columns of your own, such as `province` or `cause`, that a census and its tables of rates share."""
    inflation: Annotated[float | None, one(kinds.RATE), About(say("Inflation"), step="decrements", turn=8)] = None
    """Required for indexed benefits and for expenses that are amounts."""
    lives_in: Annotated[int | None, one(kinds.UNITS), About(is_listed=False)] = None
    """The unit of tables of lives, their expenses, limits and retentions, where it is not `amounts_in`."""
    fewest_lives: Annotated[
        int, one(kinds.whole(1, 1000).usually(unit="count")), About(say("Fewest lives in a row of an exhibit"))
    ] = 5
    """No row of the report is made of fewer, apart from a benefit's total."""
    ltd: Annotated[Ltd | None, About(say("LTD"))] = None
    study: Annotated[Study | None, About(say("Study of terminations"))] = None
    waiver: Annotated[Waiver | None, About(say("Waiver of premium"))] = None
    survivors: Annotated[Survivors | None, About(say("Survivor income"))] = None
    paid_up: Annotated[PaidUp | None, About(say("Paid-up life"))] = None
    creditor: Annotated[Creditor | None, About(say("Creditor insurance"))] = None
    exits: Annotated[
        Table | None,
        EXITS,
        About(
            say("Lives that left"),
            on_roll="new_period",
            to_do="give the lives that left, and why",
            is_dated=True,
        ),
    ] = None
    """Since the prior valuation, for the movement of lives. The history of `study` serves for LTD claims not here."""
    due: Annotated[
        dict[str, float],
        keyed(kinds.TEXT, usual.amount(5, of=usual.LIVES)),
        About(say("Group claims due"), on_roll="update", is_listed=False),
    ] = {}  # noqa: RUF012 (pydantic copies it)
    """Claims due and unpaid, by benefit. They take no margin."""
    ibnr: Ibnr | None = None
    future: Annotated[
        Table | None,
        table(
            _NAME,
            Field("method", kinds.choice("unearned_premium", "benefit_factor")),
            Field("renewal_date", kinds.DATE, "The next one."),
            optional("committed", kinds.YES_NO, "Whether that renewal's rates are already promised."),
            sparse("guarantee_end", kinds.DATE, "Of a longer rate guarantee."),
            Field("monthly_premium", usual.size(2, of=usual.LIVES)),
            Field(
                "unearned_premium",
                usual.size(12, of="monthly_premium"),
                "The part of the term's premium already received.",
            ),
            Field(
                "loss_ratio",
                usual.LOSS_RATIO,
                "Or the valuation benefit factor. With claim expenses.",
            ),
            Field(
                "expense_ratio",
                kinds.MARGIN.usually(0, 0.6, least=0.005),
                "Commissions and other expenses, of premium still to come.",
            ),
            Field(
                "margin",
                usual.RISK_MARGIN,
                "On claims; for a benefit factor, on incidence.",
            ),
            optional("pricing_adjustment", usual.ADJUSTMENT, "Multiplies the loss ratio, where pricing is inadequate."),
            sparse("pricing_rate", kinds.RATE, "Required for a benefit factor."),
            sparse("treaty", _TREATY, "Whose treaties reach it. Empty: those on `future`."),
            key="name",
        ),
        About(say("Future group claims"), holds_selections=True, is_dated=True),
    ] = None
    """Future claims, up to the next date on which rates can be adjusted."""
    refunds: Refunds | None = None
    struck_on: Annotated[
        StruckOn | None,
        About(
            say("Assumptions behind given amounts"),
            on_roll="remove",
            to_do="give the assumptions on which the new IBNR, prices and premiums were struck",
        ),
    ] = None
    deposits: Annotated[
        Table | None,
        table(
            _NAME,
            Field("balance", usual.size(5, of=usual.LIVES)),
            sparse("guaranteed_rate", kinds.RATE),
            sparse("guarantee_years", kinds.YEARS.usually(0, 20)),
            key="name",
        ),
        About(say("Amounts on deposit"), is_dated=True, holds_selections=True),
    ] = None
    """Amounts on deposit."""
    aso: Annotated[
        Table | None,
        table(
            _NAME,
            Field("monthly_charge", usual.size(1, of=usual.LIVES), "Guaranteed."),
            Field("monthly_expense", usual.size(3, of="monthly_charge", least=0.2), "Now; it rises with inflation."),
            Field("months", kinds.or_nil(_WHOLE_MONTHS), "Left of the guarantee."),
            _MARGIN,
            key="name",
        ),
        About(say("Administrative services contracts"), holds_selections=True, is_dated=True),
    ] = None
    """Expense guarantees on administrative services."""
    stop_loss: Annotated[
        Table | None,
        table(
            _NAME,
            Field("claim_count", _POSITIVE.usually(unit="count"), "Expected over the rest of the term."),
            Field(
                "severity",
                kinds.LIMIT.usually(0, 1, of=usual.LIVES),
                "The mean claim. It and the attachments are in the report's unit.",
            ),
            Field("cv", kinds.Numeric("a coefficient of variation", 0, 50, 50).usually(0.1, 10)),
            dash_is_empty(
                sparse(
                    "individual_attachment",
                    usual.size(1000, of="severity", least=0.5),
                    about=About(holds_selections=True),
                )
            ),
            dash_is_empty(sparse("aggregate_attachment", usual.SIZE, about=About(holds_selections=True))),
            Field("premium", usual.SIZE, "Still to be received for the term."),
            _MARGIN,
            key="name",
        ),
        About(say("Stop loss contracts"), holds_selections=True, is_dated=True),
    ] = None
    simulation: Annotated[Simulation, About(say("Simulation of stop loss"), step="decrements", turn=6)] = Simulation()
    dac: Annotated[
        Table | None,
        table(
            _NAME,
            Field("balance", usual.size(2)),
            Field("annual_margin", usual.size(2), "After PfADs, and not used by another liability."),
            Field("years", kinds.whole(1, 100, time_unit="years").usually(1, 30)),
            dash_is_empty(Field("persistency", kinds.SHARE.usually(0.4, 1), "Yearly.")),
            key="name",
        ),
        About(say("Deferred acquisition costs"), holds_selections=True, is_dated=True),
    ] = None
    """Deferred acquisition costs."""
    reinsurance: Annotated[
        Table | None,
        treaty_table(BENEFIT),
        About(say("Group reinsurance treaties"), holds_selections=True),
    ] = None
    calm: Annotated[
        Calm | None,
        About(say("Interest scenarios"), step="rates", is_step_under_ifrs17=False, basis="notes_and_bridge"),
    ] = None
    adequacy: Annotated[Adequacy | None, About(say("Adequacy test"))] = None
    checks: Annotated[Checks, About(say("Threshold of the group checks"), role="threshold")] = Checks()
    tax: Annotated[Tax | None, About(say("Tax values"), step="decrements", turn=6, basis="notes_and_bridge")] = None
