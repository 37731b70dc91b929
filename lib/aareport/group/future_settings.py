"""Settings for the group IBNR, future claims, the adequacy test and the checks on data."""

import re
from typing import Annotated, Any

from aareport.group.ltd_settings import LTD_CLAIMANTS
from aareport.inputs import kinds, usual
from aareport.inputs.about import About
from aareport.inputs.settings import Flag, Reader, Section, Share, either, one, several, table
from aareport.inputs.sources import Reading
from aareport.inputs.tables import Field, Table, dash_is_empty, optional, sparse
from aareport.words import say

_WHOLE_MONTHS = kinds.whole(0, 600, "a number of months", time_unit="months").usually(0, 120)
_POSITIVE = kinds.Numeric("a number above 0", 1e-9)
_MONTHS = kinds.Numeric("a number of months", 0, 600, time_unit="months").usually(0, 24, least=0.1)
_TREATY = kinds.choice("ltd", "waiver", "survivors", "none")
FROM_PRIOR_YEAR = "prior_year"
_BOOKED = table(Field("id", kinds.TEXT), Field("liability", usual.AMOUNT, "In the report's unit."), key="id")
FUTURE_BLOCKS = table(
    Field("name", kinds.TEXT),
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
)


def _booked(node: Any, reading: Reading) -> float | Table:
    is_amount = isinstance(node, str) and not re.search(r"[^\W\d_eE]", node)
    if is_amount:
        return kinds.SIZE.parse(node)
    return _BOOKED.read(node, reading)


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
