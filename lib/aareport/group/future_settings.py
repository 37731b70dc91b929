"""Settings for the group IBNR, future claims, the adequacy test and the checks on data."""

import re
from typing import Annotated, Any

from aareport.group.lives_settings import COLA, MONTHLY_BENEFIT
from aareport.group.ltd_settings import LTD_CLAIMANTS
from aareport.group.tables.settings import AGE, MONTHS, SEX
from aareport.inputs import kinds, usual
from aareport.inputs.about import About
from aareport.inputs.settings import Flag, Reader, Section, Share, either, keyed, one, several, table
from aareport.inputs.sources import Reading
from aareport.inputs.tables import Field, Table, dash_is_empty, optional, sparse
from aareport.words import say

_WHOLE_MONTHS = kinds.whole(0, 600, "a number of months", time_unit="months").usually(0, 120)
_POSITIVE = kinds.Numeric("a number above 0", 1e-9)
_MONTHS = kinds.Numeric("a number of months", 0, 600, time_unit="months").usually(0, 24, least=0.1)
_TREATY = kinds.choice("ltd", "waiver", "survivors", "none")
_GROWTH = kinds.Numeric("a growth such as 5%", -0.99, 10, 1).usually(-0.5, 1)
REVIEWS = (
    *("cash_flows", "agreements", "outstanding_premiums", "recurrences", "temporary_payments", "incurral_dates"),
    *("audits", "third_parties", "refunds_reported", "refunds_released"),
)
"""The checks of Appendix B that need more than the valuation's data."""
FROM_PRIOR_YEAR = "prior_year"
_BOOKED = table(Field("id", kinds.TEXT), Field("liability", usual.AMOUNT, "In the report's unit."), key="id")
FUTURE_BLOCKS = table(
    Field("name", kinds.TEXT),
    Field("method", kinds.choice("unearned_premium", "benefit_factor", "incidence")),
    sparse("effective_date", kinds.DATE, "For a new group whose rates are promised: when its cover begins."),
    Field("renewal_date", kinds.DATE, "The next one."),
    optional("committed", kinds.YES_NO, "Whether that renewal's rates are already promised."),
    sparse("guarantee_end", kinds.DATE, "Of a longer rate guarantee."),
    Field("monthly_premium", usual.size(2, of=usual.LIVES)),
    Field(
        "unearned_premium",
        usual.size(12, of="monthly_premium"),
        "The part of the term's premium already received.",
    ),
    sparse("loss_ratio", usual.LOSS_RATIO, "Or the valuation benefit factor. With claim expenses. Not for incidence."),
    Field(
        "expense_ratio",
        kinds.MARGIN.usually(0, 0.6, least=0.005),
        "Commissions and other expenses, of premium still to come.",
    ),
    Field(
        "margin",
        usual.RISK_MARGIN,
        "On claims; for the other two methods, on incidence.",
    ),
    optional("pricing_adjustment", usual.ADJUSTMENT, "Multiplies the loss ratio or the incidence rates."),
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
    emerged: Annotated[
        Table | None,
        table(
            Field("benefit", kinds.TEXT, "A row of the prior valuation's IBNR."),
            Field("paid", usual.positive_amount(5, of=usual.LIVES), "Since that valuation, without expenses."),
            optional("still_due", usual.size(5, of=usual.LIVES), "Reported since, and now within `group.due`."),
            key="benefit",
        ),
        About(
            say("Claims that emerged from the prior IBNR"),
            on_roll="new_period",
            to_do="give what has been paid on the claims that were unreported at the prior valuation",
            is_dated=True,
        ),
    ] = None
    """The claims that were unreported at the prior valuation, where neither lags nor payments by claimant show them."""


class Incidence(Section):
    """The active lives of the blocks of `group.future` whose method is `incidence`. `group.ltd` values their claims."""

    exposure: Annotated[
        Table,
        table(
            Field("block", kinds.TEXT, "Its name in `group.future`."),
            Field("sex", SEX),
            Field("age", AGE, "Last birthday. For a band of ages, its middle."),
            Field("lives", kinds.Numeric("a number of lives", 0).usually(unit="count")),
            Field("monthly_benefit", MONTHLY_BENEFIT, "The average for one life, after any offset that is certain."),
            Field("elimination_months", kinds.or_nil(MONTHS.usually(0, 24))),
            Field("end_age", AGE, "At which benefits end."),
            sparse("benefit_months", MONTHS, "The most that one claim is paid. Empty: no limit."),
            optional("expected_offset", usual.size(10_000, of=usual.DOLLARS), "Monthly CPP or QPP, once approved."),
            *COLA,
            is_per_life=True,
            own_columns="read",
        ),
        About(say("Active lives insured for LTD"), is_dated=True),
    ]
    rates: Annotated[
        Table,
        table(
            Field("age", AGE, "Attained: the youngest of the band."),
            dash_is_empty(
                Field(
                    "annual_rate",
                    kinds.SHARE.usually(0.0003, 0.05, is_of_median=True),
                    "Claims that last through the elimination period, for one life in a year.",
                )
            ),
            sparse("sex", SEX, "Empty: both."),
            sparse("elimination_months", MONTHS, "Empty: any."),
            key="age sex elimination_months",
            own_columns="key",
        ),
        About(say("LTD incidence rates"), step="decrements", turn=8),
    ]
    lapse_rate: Annotated[
        float,
        one(kinds.SHARE.usually(0, 0.5, least=0.005)),
        About(say("Lapse rate of active lives insured for LTD"), step="decrements", turn=8),
    ]
    """Yearly: the share of the insured lives that is lost, for any reason but age."""
    lapse_margin: Annotated[
        float,
        one(usual.RISK_MARGIN),
        About(say("Margin on the lapse rate of active lives insured for LTD"), step="group_margins", turn=3),
    ]
    """Moves the lapse rate by this share of itself, in the direction that raises each block's liability."""
    new_entrants: Annotated[
        Flag, About(say("Whether new members keep the ages of the active lives level"), step="decrements", turn=8)
    ] = False
    """Whether new members keep each block's ages as they are today. Otherwise its lives grow older."""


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
    settlements: Annotated[
        Table | None,
        table(Field("id", kinds.TEXT), sparse("benefit", kinds.choice("ltd", "waiver"), "Empty: `ltd`.")),
        About(say("Claims settled for a lump sum")),
    ] = None
    """The claims that were settled for a lump sum, for which no liability should be held."""
    cover_ended: Annotated[
        Table | None,
        table(
            Field("policy", kinds.TEXT),
            Field("date", kinds.DATE, "The last day of cover, such as the end of the grace period."),
            key="policy",
        ),
        About(say("Policies whose cover has ended")),
    ] = None
    """Policies that have ended or stopped paying premium. No LTD claim of theirs should begin after the date."""
    pending_months: Annotated[int, one(_WHOLE_MONTHS)] = 12
    """How long a waiver claim may stay pending after its elimination period."""
    fewest_deaths: Share = 0.5
    """Of those expected among paid-up lives. Fewer draw a warning, if their chance is also under 1%."""
    premium_growth: Annotated[
        dict[str, float],
        keyed(kinds.TEXT, _GROWTH),
        About(
            say("Growth in group premium"),
            on_roll="remove",
            to_do="give each benefit's growth in premium since the prior valuation",
        ),
    ] = {}  # noqa: RUF012 (pydantic copies it)
    """Since the prior valuation, by row of the IBNR."""
    growth_tolerance: Share = 0.2
    """How far an IBNR may be from the prior one, grown as its premium did."""
    reviewed: Annotated[
        tuple[str, ...],
        several(kinds.choice(*REVIEWS)),
        About(
            say("Reviews of the group data"),
            is_listed=False,
            on_roll="remove",
            to_do="list the reviews that were made this year",
        ),
    ] = ()
    """[The checks that you made yourself](group-ibnr.md#checks-on-the-data-appendix-b), from other records."""
