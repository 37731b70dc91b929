"""Settings for group life and health business."""

from typing import Annotated

from aareport.inputs import kinds as k
from aareport.inputs.schema.assets import Assets
from aareport.inputs.schema.base import Flag, Rate, Section, Share, Spread, Words, keyed, one, several, table
from aareport.inputs.schema.lives import LTD_CLAIMANTS, Creditor, Ltd, PaidUp, Survivors, Waiver
from aareport.inputs.tables import Field, Table, optional, sparse

_NAME = Field("name", k.TEXT)
_POLICY = Field("policy", k.TEXT)
_MARGIN = Field("margin", k.MARGIN)
_MONTHS = k.Numeric("a number of months", 0, 600)
_WHOLE_MONTHS = k.whole(0, 600, "a number of months")
_POSITIVE = k.Numeric("a number above 0", 1e-9)
BENEFIT = k.choice("ltd", "waiver", "survivors", "paid_up", "creditor", "ibnr", "future", "stop_loss", "due")


class Ibnr(Section):
    """Claims incurred but not reported."""

    benefits: Annotated[
        Table,
        table(
            Field("benefit", k.TEXT),
            Field("method", k.choice("factor", "loss_ratio", "lag")),
            _MARGIN,
            sparse("base", k.SIZE, "Factor method: premium, paid claims or another base."),
            sparse("factor", k.RATIO, "Factor method."),
            sparse("monthly_premium", k.SIZE, "Loss ratio method, and a lag method's recent months."),
            sparse("loss_ratio", k.RATIO, "The same."),
            sparse("elimination_months", _MONTHS, "Loss ratio method: the average."),
            sparse("lag_months", _MONTHS, "Loss ratio method: the average delay in reporting."),
            sparse("credible_completion", k.SHARE, "Lag method: less complete months use the loss ratio."),
            optional("expense_ratio", k.MARGIN),
            optional("hold_harmless", k.SHARE, "The share that policyholders have agreed to pay."),
            optional("long_term", k.YES_NO, "Whether it is paid like new LTD claims, and so joins the scenarios."),
            sparse("health", k.YES_NO, "Whether it is a health benefit. Required with `group.tax`."),
            key="benefit",
        ),
    ]
    claims: Annotated[
        Table | None,
        table(
            Field("benefit", k.TEXT),
            Field("incurred_month", k.MONTH),
            Field("paid_month", k.MONTH),
            Field("paid", k.AMOUNT, "In that month. A pair of months with no row had no payments."),
            key="benefit incurred_month paid_month",
        ),
    ] = None
    """For the lag method."""


class Refunds(Section):
    """Experience rating refunds. No policy offsets another."""

    policies: Annotated[
        Table,
        table(
            _POLICY,
            Field("annual_premium", k.SIZE),
            Field("deficit", k.SIZE, "At the last accounting."),
            Field("cfr", k.SIZE, "The claims fluctuation reserve then."),
            Field("cfr_target", k.SIZE),
            Field("credited_rate", k.RATE, "On liabilities, the CFR and deficits."),
            Field("policyholder_rate", k.RATE, "The policyholder basis's valuation rate."),
            optional("hold_harmless", k.YES_NO),
            optional("period_premium", k.SIZE, "Since the last accounting. Give all five or none."),
            optional("period_retention", k.SIZE),
            optional("period_claims", k.AMOUNT),
            optional("period_interest", k.AMOUNT),
            optional("period_liability_increase", k.AMOUNT, "On the policyholder basis."),
            sparse(
                "termination_factor",
                k.Numeric("a factor such as 85%", 0, 10, 10),
                "Of best estimate LTD rates, on the policyholder basis.",
            ),
            sparse(
                "credit_years", k.whole(0, 130), "How long `credited_rate` is guaranteed. Empty: while claims last."
            ),
            optional("expense_ratio", k.MARGIN, "Of claims, in the policyholder basis."),
            optional("claims_charge", k.MARGIN, "Of claims, as charged."),
            optional("guarantee_months", _WHOLE_MONTHS, "Left of the guarantee on premiums and risk charges."),
            optional("premium_margin", k.Numeric("a share of premium", -1, 1, 1), "Beyond charges and new claims."),
            optional("risk_charge", k.MARGIN, "Of premium."),
            optional("required_risk_charge", k.MARGIN, "Of premium, with its provision."),
            optional("persistency", k.SHARE, "Yearly. Default: 100%."),
            optional("deficit_asset", k.SIZE, "Carried for the deficit, to be tested."),
            key="policy",
        ),
    ]
    claims: Annotated[
        Table | None,
        table(
            _POLICY,
            Field("year", k.whole(1, 130), "1 is the twelve months after the valuation date."),
            Field("policyholder", k.AMOUNT),
            Field("statutory", k.AMOUNT, "With margins."),
            key="policy year",
        ),
    ] = None
    """Claim payments on both bases, added to those of the policy's LTD claimants."""


class Calm(Section):
    """Interest scenarios for the Canadian asset liability method. `Base` is level at `group.rate`."""

    scenarios: Annotated[
        Table | None,
        table(
            _NAME,
            Field("type", k.choice("level", "shifted", "graded", "cyclic")),
            sparse("rate", k.RATE, "Level and graded."),
            sparse("change", k.RATE, "Shifted and cyclic."),
            sparse("years", k.Numeric("a number of years from 1 to 130", 1, 130), "Graded and cyclic."),
            key="name",
        ),
    ] = None
    paths: Annotated[dict[str, tuple[float, ...]], keyed(k.TEXT, several(k.RATE))] = {}  # noqa: RUF012
    """More scenarios, each a rate for every future year."""
    adopted: Words = ""
    """Default: the scenario with the highest liability."""
    borrowing_spread: Spread
    assets: Assets | None = None
    """The mix of supporting assets, with the settings of the top-level `assets`. Default: cash."""


class Adequacy(Section):
    """Last year's LTD liability against what followed. Give `summary`, or `opening_claimants` and `payments`."""

    summary: Annotated[
        Table | None,
        table(
            Field("duration", k.TEXT, "In years, such as 1 or 11+; or `current` for this year's claims."),
            Field("opening", k.SIZE, "Empty for `current`.", sparse=True),
            Field("paid", k.AMOUNT),
            Field("closing", k.SIZE),
            key="duration",
        ),
    ] = None
    opening_claimants: Annotated[Table | None, LTD_CLAIMANTS] = None
    """The census a year before. It is valued on this year's assumptions."""
    payments: Annotated[Table | None, table(Field("id", k.TEXT), Field("paid", k.AMOUNT), key="id")] = None
    """In the year, by claimant."""
    rate: Annotated[float | None, one(k.RATE)] = None
    """Default: `group.rate`."""
    with_margins: Flag = False
    """Whether the censuses are valued with margins. Without them, the expected gain is zero."""


class Checks(Section):
    """Limits for the checks on data."""

    ages: Annotated[tuple[int, int], several(k.whole(0, 130), 2)] = (15, 75)
    """The youngest and oldest believable ages at disability."""
    largest_benefit: Annotated[float | None, one(k.SIZE)] = None
    """Monthly. Default: ten times the median."""
    suspension_months: Annotated[int, one(_WHOLE_MONTHS)] = 4
    deaths: Annotated[Table | None, table(Field("id", k.TEXT))] = None
    """The register of death claims."""
    monthly_payments: Annotated[float | None, one(_POSITIVE)] = None
    """LTD benefits actually paid in the last month, in the report's unit."""
    payments_tolerance: Share = 0.05


class Tax(Section):
    """Tax values. The defaults are those of the 2010 note: check them against the law in force."""

    health_share: Share = 0.95
    """Of the liabilities for LTD and other health benefits."""
    cfr_limit: Share = 0.25
    """Of a policy's annual premium."""


class Simulation(Section):
    """For stop loss."""

    trials: Annotated[int, one(k.whole(100, 1_000_000))] = 20_000
    seed: Annotated[int, one(k.whole(0, 2**31))] = 1


class Group(Section):
    """Group life and health business."""

    rate: Rate
    """The valuation rate, annual effective."""
    inflation: Annotated[float | None, one(k.RATE)] = None
    """Required for indexed benefits and for expenses that are amounts."""
    lives_in: Annotated[int | None, one(k.UNITS)] = None
    """The unit of tables of lives, their expenses, limits and retentions, where it is not `amounts_in`."""
    ltd: Ltd | None = None
    waiver: Waiver | None = None
    survivors: Survivors | None = None
    paid_up: PaidUp | None = None
    creditor: Creditor | None = None
    due: Annotated[dict[str, float], keyed(k.TEXT, k.AMOUNT)] = {}  # noqa: RUF012 (pydantic copies it)
    """Claims due and unpaid, by benefit. They take no margin."""
    ibnr: Ibnr | None = None
    future: Annotated[
        Table | None,
        table(
            _NAME,
            Field("method", k.choice("unearned_premium", "benefit_factor")),
            Field("renewal_date", k.DATE, "The next one."),
            optional("committed", k.YES_NO, "Whether that renewal's rates are already promised."),
            sparse("guarantee_end", k.DATE, "Of a longer rate guarantee."),
            Field("monthly_premium", k.SIZE),
            Field("unearned_premium", k.SIZE, "The part of the term's premium already received."),
            Field("loss_ratio", k.RATIO, "Or the valuation benefit factor. With claim expenses."),
            Field("expense_ratio", k.MARGIN, "Commissions and other expenses, of premium still to come."),
            Field("margin", k.MARGIN, "On claims; for a benefit factor, on incidence."),
            optional("pricing_adjustment", k.FACTOR, "Multiplies the loss ratio, where pricing is inadequate."),
            sparse("pricing_rate", k.RATE, "Required for a benefit factor."),
            key="name",
        ),
    ] = None
    """Future claims, up to the next date on which rates can be adjusted."""
    refunds: Refunds | None = None
    deposits: Annotated[
        Table | None,
        table(
            _NAME,
            Field("balance", k.SIZE),
            sparse("guaranteed_rate", k.RATE),
            sparse("guarantee_years", k.YEARS),
            key="name",
        ),
    ] = None
    """Amounts on deposit."""
    aso: Annotated[
        Table | None,
        table(
            _NAME,
            Field("monthly_charge", k.SIZE, "Guaranteed."),
            Field("monthly_expense", k.SIZE, "Now; it rises with inflation."),
            Field("months", _WHOLE_MONTHS, "Left of the guarantee."),
            _MARGIN,
            key="name",
        ),
    ] = None
    """Expense guarantees on administrative services."""
    stop_loss: Annotated[
        Table | None,
        table(
            _NAME,
            Field("claim_count", _POSITIVE, "Expected over the rest of the term."),
            Field("severity", _POSITIVE, "The mean claim. It and the attachments are in the report's unit."),
            Field("cv", k.Numeric("a coefficient of variation", 0, 50, 50)),
            sparse("individual_attachment", k.SIZE),
            sparse("aggregate_attachment", k.SIZE),
            Field("premium", k.SIZE, "Still to be received for the term."),
            _MARGIN,
            key="name",
        ),
    ] = None
    simulation: Simulation = Simulation()
    dac: Annotated[
        Table | None,
        table(
            _NAME,
            Field("balance", k.SIZE),
            Field("annual_margin", k.SIZE, "After PfADs, and not used by another liability."),
            Field("years", k.whole(1, 100)),
            Field("persistency", k.SHARE, "Yearly."),
            key="name",
        ),
    ] = None
    """Deferred acquisition costs."""
    reinsurance: Annotated[
        Table | None,
        table(
            Field("benefit", BENEFIT),
            Field("type", k.choice("coinsurance", "modified_coinsurance", "excess")),
            sparse("share", k.SHARE, "For either coinsurance, of what is left after any excess."),
            sparse("retention", k.SIZE, "For excess: of each life's monthly benefit or insured amount."),
            key="benefit type",
        ),
    ] = None
    calm: Calm | None = None
    adequacy: Adequacy | None = None
    checks: Checks = Checks()
    tax: Tax | None = None
