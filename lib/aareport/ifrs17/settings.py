"""The IFRS 17 basis."""

from typing import Annotated

from aareport.ifrs17.coverage_settings import (
    BOUND,
    COHORTS,
    CONTRACTS,
    COVERAGE_MOVEMENT,
    EXTERNAL_COVERAGE,
    GROUP_GIVEN,
    Eligibility,
)
from aareport.ifrs17.curve_settings import PREMIUM, ByTerm, CurveSettings
from aareport.ifrs17.reinsurer_settings import COLLATERAL, REINSURERS
from aareport.ifrs17.risk_settings import LEVEL, RiskAdjustment
from aareport.inputs import kinds, usual
from aareport.inputs.about import About
from aareport.inputs.settings import (
    Flag,
    Section,
    one,
    table,
    varying,
)
from aareport.inputs.tables import Field, Table, optional, sparse
from aareport.inputs.varying import Varying
from aareport.words import say

_EXTERNAL = table(
    Field("line", kinds.LINE, "A line of `claims.external`."),
    Field("pv", usual.amount(10), "Gross."),
    Field("risk_adjustment", usual.size(0.4, of="pv")),
    sparse("ceded_pv", usual.amount(1, of="pv"), "Before non-performance. Needed where the line is reinsured."),
    sparse("ceded_risk_adjustment", usual.size(0.4, of="pv")),
    key="line",
)
_EXTERNAL_MOVEMENT = table(
    Field("line", kinds.LINE, "A line of `claims.external`."),
    Field("finance_expense", usual.amount(1), "On its incurred claims: the unwinding, and any change of rates."),
    sparse("new_years_pv", usual.amount(10), "The part of its closing present value that is on the period's claims."),
    sparse(
        "new_years_risk_adjustment",
        usual.size(0.4, of="new_years_pv"),
        "Default: the same share of its risk adjustment.",
    ),
    sparse("ceded_finance_income", usual.amount(1), "Empty: its reinsurance is not split."),
    sparse("ceded_new_years_pv", usual.amount(10)),
    key="line",
)
_PAID = table(
    Field("line", kinds.LINE, "Or one valued by another actuary, or a structured settlement held apart."),
    Field("new_years", usual.amount(30), "On accident years that had not ended at the prior valuation."),
    Field("earlier_years", usual.amount(10)),
    sparse("ceded_new_years", usual.amount(30), "The reinsurers' share of each. Give both or neither."),
    sparse("ceded_earlier_years", usual.amount(10)),
    key="line",
)
_EARNED = table(
    Field("line", kinds.LINE, "Or one valued by another actuary, or `Group life and health`."),
    sparse("earned_premium", usual.amount(30), "Gross, without adjustments not yet settled. Default: the triangles'."),
    sparse("written_premium", usual.amount(30), "In place of `earned_premium`."),
    sparse("amortisation", usual.amount(30), "Of acquisition cash flows, with any that are expensed when paid."),
    sparse("ceded_earned_premium", usual.amount(30), "Before commission. Default: the triangles' gross less net."),
    sparse("ceded_written_premium", usual.amount(30), "In place of `ceded_earned_premium`."),
    sparse("ceded_commission", usual.amount(30), "Earned from reinsurers. Default: 0, if the line has none unearned."),
    key="line",
)
_PORTFOLIOS = table(
    Field("line", kinds.LINE, "Each line; and perhaps any other row of the liabilities, by its name."),
    Field("portfolio", kinds.TEXT, "Of contracts issued."),
    optional("kind", kinds.choice("direct", "assumed"), "Default: direct, unless all of the line is assumed."),
    sparse("held", kinds.TEXT, "The portfolio of the reinsurance held on it. Default: one for each portfolio issued."),
    key="line",
)


class Cash(Section):
    """What was received and paid since the prior valuation, for the reconciliations of IFRS 17.100 to 105."""

    premiums_received: Annotated[float | None, one(usual.size(30))] = None
    """On contracts issued, after refunds. Required with `contracts`."""
    acquisition_paid: Annotated[float | None, one(usual.size(30))] = None
    """Required with `contracts`, and may be 0."""
    ulae_paid: Annotated[float | None, one(usual.size(1))] = None
    """On the lines whose payments come from triangles. Default: estimated from the load."""
    expenses_paid: Annotated[float, one(usual.size(5))] = 0.0
    """Other attributable expenses, which are incurred as they are paid."""
    investment_components: Annotated[float, one(usual.size(5))] = 0.0
    """Premium repaid to policyholders whatever their claims, and in no triangle."""
    reinsurance_premiums_paid: Annotated[float | None, one(usual.size(30))] = None
    """After commissions. Required where remaining coverage is reinsured."""
    recoveries_received: Annotated[float | None, one(usual.size(10))] = None
    """Default: the reinsurers' share of the claims paid, less the growth in `paid_recoverable`."""
    funds_withheld_interest: Annotated[float | None, one(usual.size(1))] = None
    """Credited to reinsurers on the funds of `collateral`, where those are netted. It is a finance expense."""


class GroupPaid(Section):
    """Group claims, refunds and their expenses, paid since the prior valuation."""

    new_years: Annotated[float, one(usual.AMOUNT)]
    """On claims incurred since then, and on refunds and deposits."""
    earlier_years: Annotated[float, one(usual.AMOUNT)]
    ceded_new_years: Annotated[float | None, one(usual.AMOUNT)] = None
    """Recovered from reinsurers. Both are required where claims are ceded."""
    ceded_earlier_years: Annotated[float | None, one(usual.AMOUNT)] = None
    by_benefit: Annotated[
        Table | None,
        table(
            Field(
                "benefit",
                kinds.choice("ltd", "waiver", "survivors", "tpd", "annuities", "ibnr", "due", "refunds", "deposits"),
            ),
            Field("new_years", usual.AMOUNT),
            Field("earlier_years", usual.AMOUNT, "0 for refunds and deposits."),
            sparse("ceded_new_years", usual.AMOUNT, "Empty: estimated from the gross."),
            sparse("ceded_earlier_years", usual.AMOUNT),
            key="benefit",
        ),
        About(say("Group payments by benefit")),
    ] = None
    """The part of those totals that is for each benefit, for some benefits or for all."""
    interest_credited: Annotated[float | None, one(usual.size(1))] = None
    """To the amounts on deposit. It is a finance expense, and no payment. Default: only what was guaranteed."""


class GroupSettings(Section):
    """Group life and health, under `basis: ifrs17`."""

    illiquidity_premium: Annotated[
        ByTerm | str | None,
        PREMIUM,
        About(step="ifrs17_curve", turn=4),
    ] = None
    """Default: that of incurred claims."""
    margin: Annotated[
        float | None, one(usual.RISK_MARGIN), About(say("Risk adjustment for group claims"), step="ifrs17_risk")
    ] = None
    """The claims' risk adjustment, as a share of their present value. Default: the effect of the margins in `group`."""
    confidence: Annotated[float | None, one(LEVEL), About(step="ifrs17_risk")] = None
    """Or the level at which it is set, from `risk_adjustment.cv`."""
    given: Annotated[
        Table | None,
        GROUP_GIVEN,
        About(is_dated=True),
    ] = None
    """What is not valued here on this basis."""
    paid: Annotated[GroupPaid | None, About(on_roll="new_period", is_listed=False)] = None


class Ifrs17(CurveSettings):
    """Values the P&C cash flows under IFRS 17. With `basis: ifrs17`, that is the report's basis, and group's too."""

    non_performance: Annotated[
        Varying[float] | None,
        varying(usual.LOAD, "line"),
        About(
            say("Non-performance of reinsurers"),
            step="ifrs17_reinsurance",
            if_absent=say("None"),
            varies_by_benefit=True,
        ),
    ] = None
    """The share of ceded payments that reinsurers are expected not to make, unless one has a rate of its own."""
    reinsurers: Annotated[Table | None, REINSURERS, About(say("Reinsurers"), holds_selections=True)] = None
    """Each reinsurer's rating and share, for the credit exposure. It also serves the capital test."""
    collateral: Annotated[Table | None, COLLATERAL, About(say("Reinsurers’ collateral"), is_dated=True)] = None
    """What secures each reinsurer, with any funds withheld from it. It also serves the capital test."""
    funds_withheld: Annotated[str, one(kinds.choice("apart", "netted")), About(say("Funds withheld"))] = "apart"
    """Whether funds withheld, and what is owing under modified coinsurance, reduce the reinsurance asset."""
    risk_adjustment: Annotated[RiskAdjustment, About(say("Risk adjustment"), step="ifrs17_risk")] = RiskAdjustment()
    group: Annotated[GroupSettings, About(say("Group benefits under IFRS 17"))] = GroupSettings()
    contracts: Annotated[
        Table | None,
        CONTRACTS,
        About(say("Groups of contracts"), is_dated=True, holds_selections=True),
    ] = None
    """Adds the liability for remaining coverage."""
    cohorts: Annotated[Table | None, COHORTS, About(say("Annual cohorts"), is_dated=True)] = None
    """Divides a line's contracts by year of issue and by profitability. Each part is tested alone."""
    bound: Annotated[
        Table | None,
        BOUND,
        About(
            say("Contracts bound but not begun"),
            on_roll="remove",
            to_do="list the contracts that are bound but not begun at the new date",
            holds_selections=True,
        ),
    ] = None
    """Contracts whose cover has not begun. A loss on them is recognised now."""
    external: Annotated[
        Table | None,
        _EXTERNAL,
        About(say("IFRS 17 amounts from other actuaries"), is_dated=True),
    ] = None
    """What other actuaries valued, on this basis."""
    external_coverage: Annotated[
        Table | None,
        EXTERNAL_COVERAGE,
        About(say("Remaining coverage from other actuaries"), is_dated=True),
    ] = None
    """The remaining coverage of what other actuaries valued, such as a pool. It needs `contracts`."""
    external_movement: Annotated[
        Table | None,
        _EXTERNAL_MOVEMENT,
        About(say("Movement in other actuaries’ amounts"), on_roll="new_period", is_dated=True),
    ] = None
    """Since the prior valuation. It splits the change in their claims into new claims, past service and interest."""
    coverage_movement: Annotated[
        Table | None,
        COVERAGE_MOVEMENT,
        About(say("Movement in coverage under the general model"), on_roll="new_period", is_dated=True),
    ] = None
    """Since the prior valuation: the revenue, finance expense and cash of what is given under the general model."""
    paid: Annotated[
        Table | None,
        _PAID,
        About(say("Claims paid in the period"), on_roll="new_period", is_dated=True),
    ] = None
    """Gross claims and expenses paid since the prior valuation. Default: from the triangles."""
    earned: Annotated[
        Table | None,
        _EARNED,
        About(say("Premium earned in the period, and its costs"), on_roll="new_period", is_dated=True),
    ] = None
    """Since the prior valuation. It measures revenue, amortisation and the allocation of reinsurance premiums."""
    paid_recoverable: Annotated[
        float, one(usual.amount(1)), About(on_roll="update", is_listed=False, is_dated=True)
    ] = 0.0
    """Due from reinsurers on claims already paid, after non-performance. It joins the asset for incurred claims."""
    discount_expenses: Annotated[Flag, About(say("Discounting of expenses"), step="ifrs17_curve", turn=2)] = False
    """Whether the onerous test discounts maintenance and contingent commissions from the average accident date."""
    portfolios: Annotated[Table | None, _PORTFOLIOS, About(say("Portfolios"))] = None
    """Default: each group of contracts, or else each line, is one."""
    eligibility: Annotated[Eligibility, About(say("Test of eligibility"), step="ifrs17_curve", turn=3)] = Eligibility()
    cash: Annotated[Cash | None, About(on_roll="new_period", is_listed=False)] = None
    unwinding: Annotated[
        str,
        one(kinds.choice("expectations", "constant_curve", "spot_rates")),
        About(say("Method of unwinding the discount"), step="ifrs17_curve", turn=2),
    ] = "expectations"
    """The curve that the prior valuation is taken to have expected for today."""
    order: Annotated[
        str,
        one(kinds.choice("estimates_then_curve", "curve_then_estimates")),
        About(say("Order of the roll-forward"), step="ifrs17_curve", turn=2),
    ] = "estimates_then_curve"
    """Whether the change of curve is measured on the closing payments, or on those that had been expected."""
