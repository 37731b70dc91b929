"""The IFRS 17 basis."""

from typing import Annotated, Any

from aareport.finance import Curve
from aareport.inputs import kinds, usual
from aareport.inputs.about import About
from aareport.inputs.curves import TERM
from aareport.inputs.settings import (
    Flag,
    Rate,
    Reader,
    Section,
    curve_table,
    either,
    keyed,
    one,
    table,
    varying,
)
from aareport.inputs.sources import Reading
from aareport.inputs.tables import Field, Table, optional, sparse
from aareport.inputs.varying import Varying
from aareport.words import say

KEY = "ifrs17.risk_adjustment"
# The settings that only one method of risk adjustment uses.
METHOD_SETTINGS = {
    "margin": ("margin",),
    "quantile": ("confidence", "measure"),
    "cost_of_capital": ("capital_ratio", "cost_rate"),
}
NOT_COVERED = ("paid_up", "creditor", "active_lives", "aso")
_LEVEL = kinds.Numeric("a level from 50% to 99.9%", 0.5, 0.999, 1).usually(0.5, 0.97)
_CORRELATION = kinds.Numeric("a correlation from -100% to 100%", -1, 1, 1).usually(0, 1)


def _value_or(kind: kinds.Kind, rows: Reader) -> Reader:
    def read(node: Any, reading: Reading) -> Any:
        is_value = isinstance(node, str) and not any(letter.isalpha() and letter not in "eE" for letter in node)
        if is_value:
            return kind.parse(node)
        return rows.read(node, reading)

    return Reader(read, f"{kind.expected}; or a table", {"anyOf": [{"type": "number"}, rows.schema]}, rows.spec, kind)


_CURVE = _value_or(
    kinds.RATE,
    curve_table(
        optional("spot_rate", kinds.RATE, "Annual effective. Give this or the next."),
        optional("forward_rate", kinds.RATE, "Annual effective, from the term before to this one."),
    ),
)
_PREMIUMS = _value_or(
    kinds.SPREAD,
    table(TERM, Field("illiquidity_premium", usual.SPREAD), key="term"),
)


def _premium(node: Any, reading: Reading) -> Any:
    if isinstance(node, dict) and node and "file" not in node:
        by_term = dict(sorted(keyed(kinds.YEARS, kinds.SPREAD).read(node, reading).items()))
        return Curve(tuple(by_term), tuple(by_term.values()))
    return _PREMIUMS.read(node, reading)


_PREMIUM = Reader(_premium, "a rate; or rates by term, as a mapping or a table", {}, _PREMIUMS.spec, usual.SPREAD)
_PAIRS = table(
    Field("line", kinds.LINE),
    Field("other_line", kinds.LINE),
    Field("correlation", kinds.or_nil(_CORRELATION)),
    key="line other_line",
)
_CONTRACTS = table(
    Field("line", kinds.LINE, "Each line of `premium.lines`."),
    optional("group", kinds.TEXT, "The group of contracts. Default: each line is one."),
    Field("premiums_receivable", kinds.AMOUNT.usually(-1, 1.5, of=usual.LINE_UPR)),
    Field(
        "acquisition_cash_flows",
        usual.size(0.7, of=usual.LINE_UPR, least=0.005),
        "Not yet amortised; 0 where they are expensed.",
    ),
    sparse("recovery_share", usual.SHARE, "Of claims, from reinsurers. Default: that of the treaties in force."),
    optional("premiums_payable", usual.amount(1, of=usual.LINE_UPR), "To reinsurers, after commissions."),
    sparse(
        "financing_rate",
        kinds.SPREAD.usually(0, 0.15, least=0.001),
        "The rate at initial recognition, where the liability accretes interest.",
    ),
    sparse(
        "receivable_months",
        kinds.Numeric("months from 0 to 600", 0, 600, time_unit="months").usually(0, 120),
        "Until they are received, on average. Empty: not discounted.",
    ),
    sparse(
        "treaty_months",
        kinds.whole(1, 1200, time_unit="months").usually(0, 120),
        "The longest coverage of the line's reinsurance: 24 for a year's risks attaching.",
    ),
    key="line",
)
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
_EXTERNAL_COVERAGE = table(
    Field("line", kinds.LINE, "A line of `claims.external`."),
    Field("unearned_premium", usual.size(10)),
    Field("premiums_receivable", kinds.AMOUNT.usually(-1, 1.5, of="unearned_premium")),
    Field(
        "acquisition_cash_flows",
        usual.size(0.7, of="unearned_premium", least=0.005),
        "Not yet amortised; 0 where they are expensed.",
    ),
    Field("loss_component", usual.size(1.5, of="unearned_premium")),
    sparse(
        "future_claims",
        usual.size(2.5, of="unearned_premium", least=0.1),
        "For the capital test: their present value, with expenses.",
    ),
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
_TESTS = table(
    Field("line", kinds.LINE, "A line of `premium.lines`."),
    Field(
        "month",
        kinds.whole(1, 1200).usually(unit="months"),
        "The end of each reporting period, from the start of cover.",
    ),
    Field("premium", usual.size(1e6), "At the start of the period."),
    Field("claims", usual.size(1e6), "Incurred in it, with attributable expenses, at their value when incurred."),
    optional("acquisition", usual.size(1e6), "Acquisition cash flows, or a reinsurer's commission, at its start."),
    optional(
        "coverage_units",
        kinds.or_nil(kinds.Numeric("a number of 0 or more", 0).usually(unit="count")),
        "Default: the period's months.",
    ),
    optional("kind", kinds.choice("issued", "held"), "Default: issued. `held` tests the line's reinsurance."),
    key="line kind month",
)


class Eligibility(Section):
    """Whether cover of more than a year may take the premium allocation approach (IFRS 17.53, 54 and 69)."""

    tests: Annotated[Table | None, _TESTS] = None
    """The cash flows expected at inception, for a comparison with the general model."""
    share: Annotated[float | None, one(usual.ANY_SHARE)] = None
    """Your threshold for a difference, as a share of the premium allocation approach's amount."""
    amount: Annotated[float | None, one(usual.SIZE)] = None
    """Your threshold as an amount. A test fails where a difference is above each threshold given."""
    timing: Annotated[str, one(kinds.choice("mid_period", "period_end"))] = "mid_period"
    """When each period's claims are incurred."""
    stated: Annotated[dict[str, str], keyed(kinds.TEXT, kinds.TEXT)] = {}  # noqa: RUF012 (pydantic copies it)
    """By line: your conclusion from a test made elsewhere, for its contracts and their reinsurance."""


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


class RiskAdjustment(Section):
    """The risk adjustment for non-financial risk."""

    method: Annotated[str, one(kinds.choice("margin", "quantile", "cost_of_capital"))] = ""
    """How it is set for P&C contracts, which need it."""
    margin: Annotated[
        Varying[float] | None,
        varying(usual.RISK_MARGIN, "line year"),
    ] = None
    """For `margin`: a share of the present value."""
    confidence: Annotated[float | None, one(_LEVEL)] = None
    """For `quantile`: the level of the VaR or CTE."""
    measure: Annotated[str, one(kinds.choice("var", "cte"))] = "var"
    """For `quantile`."""
    capital_ratio: Annotated[Varying[float] | None, varying(kinds.RATIO.usually(0.05, 1.5), "line")] = None
    """For `cost_of_capital`: capital, as a share of the present value of the remaining payments."""
    cost_rate: Annotated[float | None, one(usual.LOAD)] = None
    """For `cost_of_capital`: the yearly cost of that capital."""
    distribution: Annotated[str, one(kinds.choice("mack", "bootstrap"))] = "mack"
    """The source of each line's variability, from its paid triangle."""
    cv: Annotated[
        Varying[float | str] | None,
        varying(either(kinds.RATIO.usually(threshold="cvs"), ["triangle"]), "line"),
        About(say("Coefficient of variation"), varies_by_benefit=True),
    ] = None
    """A coefficient of variation, in place of the triangle's. A group benefit takes that of its name, or of `group`."""
    correlation: Annotated[float | Table | None, _value_or(_CORRELATION, _PAIRS)] = None
    """Between lines: one for all pairs, or a row for each. `quantile` needs it; otherwise the default is 100%."""
    simulations: Annotated[int, one(kinds.whole(1000, 20_000).usually(unit="count"))] = 10_000
    """For the bootstrap. With 10,000, a coefficient of variation is good to about 1% of itself."""
    seed: Annotated[int, one(kinds.whole(0, 10**9).usually(unit="number"))] = 1
    """For the bootstrap."""
    ceded_margin: Annotated[
        Varying[float] | None,
        varying(usual.RISK_MARGIN, "line"),
    ] = None
    """The risk transferred to reinsurers, as a share of the ceded present value. Default: the gross share."""
    coverage_margin: Annotated[
        Varying[float] | None,
        varying(usual.RISK_MARGIN, "line"),
    ] = None
    """For remaining coverage, as a share of the claims' present value. Default: that of the line's incurred claims."""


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
        float | Curve | Table | None,
        _PREMIUM,
        About(step="ifrs17_curve", turn=4),
    ] = None
    """Default: that of incurred claims."""
    margin: Annotated[
        float | None, one(usual.RISK_MARGIN), About(say("Risk adjustment for group claims"), step="ifrs17_risk")
    ] = None
    """The claims' risk adjustment, as a share of their present value. Default: the effect of the margins in `group`."""
    confidence: Annotated[float | None, one(_LEVEL), About(step="ifrs17_risk")] = None
    """Or the level at which it is set, from `risk_adjustment.cv`."""
    given: Annotated[
        Table | None,
        table(
            Field("benefit", kinds.choice(*NOT_COVERED)),
            Field("liability", usual.AMOUNT, "Under the general model; or for `aso`, outside IFRS 17."),
            sparse("reinsurance", usual.AMOUNT, "The asset. Required where the benefit has a treaty."),
            key="benefit",
        ),
        About(is_dated=True),
    ] = None
    """What is not valued here on this basis."""
    paid: Annotated[GroupPaid | None, About(on_roll="new_period", is_listed=False)] = None


class Ifrs17(Section):
    """Values the P&C cash flows under IFRS 17. With `basis: ifrs17`, that is the report's basis, and group's too."""

    curve: Annotated[float | Table, _CURVE, About(say("IFRS 17 yield curve"), step="ifrs17_curve", is_dated=True)]
    """The yield curve, before the illiquidity premium."""
    coverage_curve: Annotated[
        float | Table | None,
        _CURVE,
        About(say("Yield curve for remaining coverage"), step="ifrs17_curve", turn=2, is_dated=True),
    ] = None
    """The same for remaining coverage. Default: `curve`."""
    illiquidity_premium: Annotated[
        float | Curve | Table | None,
        _PREMIUM,
        About(say("Illiquidity premium"), step="ifrs17_curve", if_absent=say("None")),
    ] = None
    """Added to the spot rates; linear between its terms, and flat outside them."""
    coverage_illiquidity_premium: Annotated[
        float | Curve | Table | None,
        _PREMIUM,
        About(say("Illiquidity premium for remaining coverage"), step="ifrs17_curve", turn=2),
    ] = None
    """The same for remaining coverage. Default: `illiquidity_premium`."""
    interpolation: Annotated[
        str | None,
        one(kinds.choice("linear", "constant_forward")),
        About(say("Interpolation of the curve"), step="ifrs17_curve", turn=2),
    ] = None
    """Default: `linear` for spot rates, and `constant_forward` for forward rates."""
    extrapolation: Annotated[
        str | None,
        one(kinds.choice("flat_spot", "flat_forward", "ultimate")),
        About(say("Extrapolation of the curve"), step="ifrs17_curve", turn=2),
    ] = None
    """Past the last term. Default: the last rate given carries on."""
    ultimate_term: Annotated[
        float | None,
        one(usual.TERM),
        About(say("Ultimate term of the curve"), step="ifrs17_curve", turn=2),
    ] = None
    """For `ultimate`: the term at which the spot rate reaches `ultimate_rate`, in a straight line."""
    ultimate_rate: Annotated[Rate | None, About(say("Ultimate rate of the curve"), step="ifrs17_curve", turn=2)] = None
    """Before the illiquidity premium."""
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
    """The share of ceded payments that reinsurers are expected not to make."""
    risk_adjustment: Annotated[RiskAdjustment, About(say("Risk adjustment"), step="ifrs17_risk")] = RiskAdjustment()
    group: Annotated[GroupSettings, About(say("Group benefits under IFRS 17"))] = GroupSettings()
    contracts: Annotated[
        Table | None,
        _CONTRACTS,
        About(say("Groups of contracts"), is_dated=True, holds_selections=True),
    ] = None
    """Adds the liability for remaining coverage."""
    external: Annotated[
        Table | None,
        _EXTERNAL,
        About(say("IFRS 17 amounts from other actuaries"), is_dated=True),
    ] = None
    """What other actuaries valued, on this basis."""
    external_coverage: Annotated[
        Table | None,
        _EXTERNAL_COVERAGE,
        About(say("Remaining coverage from other actuaries"), is_dated=True),
    ] = None
    """The remaining coverage of what other actuaries valued, such as a pool. It needs `contracts`."""
    external_movement: Annotated[
        Table | None,
        _EXTERNAL_MOVEMENT,
        About(say("Movement in other actuaries’ amounts"), on_roll="new_period", is_dated=True),
    ] = None
    """Since the prior valuation. It splits the change in their claims into new claims, past service and interest."""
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
