"""Each section of each CIA note, with the exhibit, settings and tests that apply it."""

from typing import NamedTuple

from aareport.words import Words, say


class Topic(NamedTuple):
    """One subject of a note's section. With an exhibit it is calculated, and with none it is left to judgement."""

    section: str
    subject: Words
    exhibit: str = ""
    settings: str = ""
    """Their keys, parted by spaces."""
    tests: str = ""
    is_input: bool = False
    """Whether the actuary works it out elsewhere, and gives the result."""
    is_absent: bool = False
    """Whether the note describes a calculation that has no setting here."""

    @property
    def treatment(self) -> Words:
        """Whether it is calculated, an input, judgement, or not provided for."""
        if self.is_absent:
            return say("Not calculated")
        if self.is_input:
            return say("An input")
        if self.exhibit:
            return say("Calculated")
        return say("Judgement")


class Note(NamedTuple):
    """One educational note. A report lists it if the valuation has the result that it gives."""

    key: str
    title: Words
    result: str
    topics: tuple[Topic, ...]


def _appendix(letter: str) -> Words:
    return say("Appendix {letter}", letter=letter)


_DISCOUNTING = (
    Topic("1", say("Gross less ceded is net"), "claims.unpaid", "claims.unpaid", "claims/test_claims.py"),
    Topic("1", say("Amounts valued by another actuary"), "claims.external", "claims.external", "claims/test_claims.py"),
    Topic("1", say("Whether the third basis, which is computed, is reasonable")),
    Topic("2", say("Terms: PV, PfAD and APV"), "claims.net", "margins", "claims/test_claims.py"),
    Topic(
        "3.1",
        say("Payment patterns of claims"),
        "claims.patterns",
        "claims.patterns claims.pattern_method claims.schedule",
        "claims/test_claims.py",
    ),
    Topic("3.1", say("Grouping of claims, and the credibility of a pattern")),
    Topic(
        "3.1",
        say("Patterns from outside experience"),
        "claims.patterns",
        "claims.patterns",
        "claims/test_claims.py",
        is_input=True,
    ),
    Topic(
        "3.2",
        say("Cash flows of premium liabilities"),
        "premium.discount_factors",
        "premium.patterns",
        "premium/test_premium.py",
    ),
    Topic(
        "3.2",
        say("Payment of future reinsurance costs"),
        "premium.reinsurance_costs",
        "premium.reinsurance_payments",
        "premium/test_reinsurance_costs.py",
    ),
    Topic("4", say("Discount rates"), "claims.rates", "discount.rate", "claims/test_claims.py"),
    Topic("4", say("Quality of the assets")),
    Topic(
        "4",
        say("Losses from default"),
        "discount.default_losses",
        "discount.default_losses",
        "assets/test_supporting.py",
    ),
    Topic(
        "4.1", say("Early repayments of principal"), "duration.prepayments", "assets.bonds", "assets/test_supporting.py"
    ),
    Topic(
        "4.1",
        say("Equities as supporting assets"),
        "discount.other_supporting",
        "discount.equities",
        "assets/test_supporting.py",
    ),
    Topic("4.1", say("Portfolio yield"), "discount.portfolio", "discount.portfolio", "assets/test_duration.py"),
    Topic(
        "4.2",
        say("Reinvestment, liquidation and investment expenses"),
        "matching.rate",
        "discount.matching discount.investment_expenses",
        "assets/test_duration.py",
    ),
    Topic(
        "4.2",
        say("Cash flows from future renewals"),
        "matching.renewals",
        "discount.matching.renewals",
        "assets/test_supporting.py",
    ),
    Topic(
        "4.3",
        say("A risk-free rate for ceded liabilities"),
        "discount.risk_free",
        "discount.ceded_rate",
        "assets/test_duration.py",
    ),
    Topic("4.4", say("The implied gross rate"), "claims.rates", "discount.ceded_rate", "claims/test_claims.py"),
    Topic("5.1", say("The three margins"), "claims.margins", "margins", "claims/test_claims.py"),
    Topic("5.1", say("The level of each margin")),
    Topic("5.2", say("APV of claim liabilities"), "claims.net", "claims", "claims/test_claims.py"),
    Topic("5.3", say("APV of premium liabilities"), "premium.net", "premium.margins", "premium/test_premium.py"),
)
_RUNOFF = (
    Topic(
        "1.1", say("Undiscounted emergence"), "runoff.emergence", "runoff.history runoff.years", "runoff/test_runoff.py"
    ),
    Topic(
        "1.2", say("The two discounted approaches"), "runoff.present_values", "runoff.yields", "runoff/test_runoff.py"
    ),
    Topic("1.2", say("Components of the runoff"), "runoff.components", "runoff.prior_rate", "runoff/test_runoff.py"),
    Topic("2", say("The accident year model"), "runoff.one_year", "runoff.history", "runoff/test_runoff.py"),
    Topic(
        "3", say("Allocation of investment income"), "runoff.allocation", "runoff.allocation", "runoff/test_runoff.py"
    ),
    Topic(
        say("Tables 1 to 6"), say("Runoff over the years"), "runoff.excess", "runoff.history", "pipeline/test_verify.py"
    ),
)
_PREMIUM = (
    Topic(
        "1", say("Elements of the premium liabilities"), "premium.summary", "premium.lines", "premium/test_premium.py"
    ),
    Topic(
        "1",
        say("Ceded deferred premium tax"),
        "premium.ceded_premium_tax",
        "premium.lines",
        "premium/test_reinsurance_costs.py",
        is_input=True,
    ),
    Topic(
        "2",
        say("Premium payment lags in the discount rate"),
        "discount.other_supporting",
        "discount.instalments",
        "assets/test_supporting.py",
    ),
    Topic(
        "2",
        say("Expected loss ratios from experience"),
        "premium.loss_ratios",
        "premium.experience",
        "premium/test_premium.py",
    ),
    Topic(
        "2",
        say("Adjustment expenses, reinsurance costs and margins"),
        "premium.net",
        "premium.lines premium.margins",
        "premium/test_premium.py",
    ),
    Topic(
        "2",
        say("Maintenance from general expenses"),
        "premium.maintenance",
        "premium.maintenance",
        "premium/test_premium.py",
    ),
    Topic(
        "2",
        say("The average accident date"),
        "premium.accident_date",
        "premium.accident_date premium.earning premium.seasons",
        "premium/test_premium.py",
    ),
    Topic(
        "3",
        say("Maximum DPAE and premium deficiency"),
        "premium.equity",
        "premium.initial_dpae",
        "premium/test_premium.py",
    ),
    Topic("4", say("Other net liabilities"), "premium.other_liabilities", "premium.other", "premium/test_premium.py"),
    Topic("5", say("Treatment of subsequent events"), "premium.events", "premium.events", "premium/test_premium.py"),
    Topic("5", say("The nature of each event")),
    Topic(
        "5",
        say("The amount of each event"),
        "premium.events",
        "premium.events",
        "premium/test_premium.py",
        is_input=True,
    ),
    Topic(
        _appendix("A"),
        say("The present value factor and instalments"),
        "premium.discount_factors",
        "premium.invested_share",
        "premium/test_premium.py",
    ),
)
_DURATION = (
    Topic(
        say("Duration defined"),
        say("The interest rate risk margin"),
        "mct.interest_rate",
        "mct.shock mct.measure",
        "capital/test_margins.py",
    ),
    Topic(
        say("Liabilities"),
        say("Claims and structured settlements"),
        "duration.claims",
        "duration.structured_settlements",
        "assets/test_duration.py",
    ),
    Topic(
        say("Assets"),
        say("Bonds, preferred shares and managers’ durations"),
        "duration.assets",
        "assets.bonds assets.managed",
        "finance/test_securities.py",
    ),
    Topic(say("Assets"), say("Whether a manager’s duration is reasonable")),
    Topic(
        _appendix("A"),
        say("Premium liabilities by line"),
        "duration.premium",
        "duration.expenses",
        "assets/test_duration.py",
    ),
    Topic(
        _appendix("B"),
        say("The cash flow matching model"),
        "matching.flows",
        "discount.matching",
        "assets/test_duration.py",
    ),
    Topic(_appendix("C"), say("All lines combined"), "duration.combined", "duration.shift", "assets/test_duration.py"),
    Topic(
        _appendix("D"),
        say("Approximations against the exact duration"),
        "duration.approximations",
        "premium.lines",
        "assets/test_duration.py",
    ),
)
_GROUP = (
    Topic(say("1 to 4"), say("Scope, and the benefits that the contracts provide")),
    Topic(
        "4",
        say("Medical, dental, term life, accidental death and critical illness, as IBNR and future claims"),
        "group.ibnr",
        "group.ibnr group.future",
        "group/test_group.py",
    ),
    Topic("4.13", say("Survivors’ health benefits"), is_absent=True),
    Topic("4.15", say("Creditor insurance for critical illness and job loss"), is_absent=True),
    Topic(say("4.16 and 4.17"), say("Anti-selection in association and flexible plans")),
    Topic(
        say("5.1 and 5.2"),
        say("Pooled and prospectively rated business"),
        "group.future",
        "group.future",
        "group/test_group.py",
    ),
    Topic(
        "5.3",
        say("Pooling in a refund account"),
        "group.refund_arrangements",
        "group.refunds.policies",
        "group/test_arrangements.py",
    ),
    Topic(
        "5.4",
        say("Retrospective premiums"),
        "group.refund_arrangements",
        "group.refunds.policies",
        "group/test_arrangements.py",
    ),
    Topic("5.5", say("Claims that are administered but not insured"), "group.ltd", "group.ltd", "group/test_lives.py"),
    Topic(
        "5.6", say("Split funding"), "group.refund_arrangements", "group.refunds.policies", "group/test_arrangements.py"
    ),
    Topic("5.7", say("Hold harmless receivables"), "group.ibnr", "group.ibnr", "group/test_group.py"),
    Topic("5.7", say("The policyholder’s credit")),
    Topic("6", say("The Canadian asset liability method"), "group.calm", "group.calm", "group/test_group.py"),
    Topic(
        "6",
        say("The interest scenarios, including any that are prescribed"),
        settings="group.calm.scenarios group.calm.paths",
        is_input=True,
    ),
    Topic("6", say("Materiality of approximations")),
    Topic("6.1", say("The accounting designation of assets")),
    Topic(
        "7.1", say("The term of the liability for future claims"), "group.future", "group.future", "group/test_group.py"
    ),
    Topic("7.1", say("New groups whose rates are promised"), "group.future", "group.future", "group/test_incidence.py"),
    Topic("7.1", say("A longer term, where rates may not be raised in time")),
    Topic(
        "7.1",
        say("Optional and association cover, life by life"),
        "group.active_lives",
        "group.active_lives",
        "group/test_insured_lives.py",
    ),
    Topic("7.1", say("Selective lapses at a step in premiums"), is_absent=True),
    Topic("7.2", say("The term of claim liabilities"), "group.ltd", "group.ltd", "group/test_lives.py"),
    Topic("8.1.1", say("Long-term disability"), "group.ltd", "group.ltd", "group/test_lives.py"),
    Topic(
        "8.1.1", say("The company’s own termination experience"), "group.study", "group.study", "group/test_study.py"
    ),
    Topic(
        "8.1.1",
        say("Terminations by CPP or QPP status"),
        "group.ltd_effects",
        "group.ltd.cpp_factors",
        "group/test_ltd_features.py",
    ),
    Topic(
        "8.1.1",
        say("Approval of offsets by claimant, age or sex, and offsets that end"),
        "group.ltd_effects",
        "group.ltd.offsets group.ltd.approval_factors group.ltd.other_offset_stops",
        "group/test_ltd_features.py",
    ),
    Topic(
        "8.1.1",
        say("Lump-sum settlements of resisted claims"),
        "group.ltd_effects",
        "group.ltd.settlements",
        "group/test_ltd_features.py",
    ),
    Topic(
        "8.1.1",
        say("Claims terminated but not reported"),
        "group.ltd_effects",
        "group.ltd.unreported_terminations",
        "group/test_ltd_features.py",
    ),
    Topic("8.1.1", say("Trends in terminations, and changes in claims practice")),
    Topic("8.1.1", say("Recoveries of past benefits from third parties"), is_absent=True),
    Topic(
        "8.1.2",
        say("Short-term disability, where it is part of the IBNR"),
        "group.ibnr",
        "group.ibnr",
        "group/test_group.py",
    ),
    Topic("8.1.3", say("Waiver of premium"), "group.waiver", "group.waiver", "group/test_lives.py"),
    Topic(
        "8.1.3",
        say("Face amounts that reduce, and dependants’ insurance"),
        "group.waiver_features",
        "group.waiver.reductions group.waiver.dependants",
        "group/test_life_claims.py",
    ),
    Topic(
        "8.1.3",
        say("Conversions under waiver"),
        "group.waiver_features",
        "group.waiver.conversions",
        "group/test_life_claims.py",
    ),
    Topic("8.1.3", say("The cost of each amount converted"), settings="group.waiver.conversions.cost", is_input=True),
    Topic(
        "8.1.3",
        say("The company’s own deaths and recoveries"),
        "group.waiver_deaths",
        "group.waiver_study",
        "group/test_waiver_study.py",
    ),
    Topic("8.1.4", say("Survivor income"), "group.survivors", "group.survivors", "group/test_lives.py"),
    Topic(
        "8.1.4",
        say("Remarriage, and benefits by child"),
        "group.survivors_features",
        "group.survivors.remarriage group.survivors.children",
        "group/test_life_claims.py",
    ),
    Topic("8.1.4", say("The choice of mortality table")),
    Topic("8.1.5", say("Total and permanent disability"), "group.tpd", "group.tpd", "group/test_life_claims.py"),
    Topic("8.1.5", say("Settlement annuities"), "group.annuities", "group.annuities", "group/test_life_claims.py"),
    Topic("8.2", say("Claims due and unpaid"), "group.due", "group.due", "group/test_group.py", is_input=True),
    Topic("8.3", say("IBNR by a factor, a loss ratio or lags"), "group.ibnr", "group.ibnr", "group/test_group.py"),
    Topic("8.3.1", say("Backlogs, seasons and other changes in the lags")),
    Topic(
        "8.3.2",
        say("The test of each IBNR against what emerged"),
        "group.ibnr_test",
        "prior_year group.ibnr.emerged",
        "movements/test_ibnr_emergence.py",
    ),
    Topic(
        "8.4.1",
        say("Future LTD claims from incidence rates"),
        "group.incidence",
        "group.future group.incidence",
        "group/test_incidence.py",
    ),
    Topic("8.4.1", say("The incidence rates themselves"), settings="group.incidence.rates", is_input=True),
    Topic("8.4.1", say("Future waiver claims from incidence rates"), is_absent=True),
    Topic(
        "8.4.2",
        say("Future claims by unearned premium or a benefit factor"),
        "group.future",
        "group.future",
        "group/test_group.py",
    ),
    Topic("8.4.3", say("Paid-up life"), "group.paid_up", "group.paid_up", "group/test_lives.py"),
    Topic(
        "8.4.3",
        say("Paid-up amounts that reduce with age"),
        "group.paid_up_features",
        "group.paid_up.reductions",
        "group/test_life_claims.py",
    ),
    Topic("8.4.4", say("Creditor life insurance"), "group.creditor", "group.creditor", "group/test_lives.py"),
    Topic(
        "8.4.4",
        say("Disability claims to come, refunds on lapse and future loans"),
        "group.creditor_features",
        "group.creditor.disability group.creditor.refund group.creditor.future_loans",
        "group/test_insured_lives.py",
    ),
    Topic("8.4.4", say("Partial prepayments, and loan rates and lapses that follow the scenario"), is_absent=True),
    Topic(
        say("8.5 and 8.6"),
        say("Refunds and hold harmless policies"),
        "group.refunds",
        "group.refunds",
        "group/test_group.py",
    ),
    Topic(
        "8.5.2.4",
        say("Interest credited that follows the scenario"),
        "group.refund_arrangements",
        "group.refunds.policies",
        "group/test_arrangements.py",
    ),
    Topic(
        "8.5.2.7",
        say("The required risk charge"),
        "group.risk_charges",
        "group.refunds.policies",
        "group/test_arrangements.py",
    ),
    Topic("8.5.3", say("A fair value adjustment to approximated refunds"), is_absent=True),
    Topic("8.6", say("Interest credited in place of a hold harmless policy’s cash flows"), is_absent=True),
    Topic("8.7", say("Balances on deposit"), "group.deposits", "group.deposits", "group/test_group.py", is_input=True),
    Topic("8.7", say("Interest guarantees on deposits"), "group.deposits", "group.deposits", "group/test_group.py"),
    Topic(
        "8.8",
        say("Expenses of long-term disability claims, by duration"),
        "group.ltd_effects",
        "group.ltd.expenses",
        "group/test_ltd_features.py",
    ),
    Topic(
        "8.8",
        say("Expenses of waiver claims, by duration"),
        "group.waiver",
        "group.waiver.expenses",
        "group/test_ltd_features.py",
    ),
    Topic("8.8", say("The level of expenses")),
    Topic("8.9", say("The choice of supporting assets")),
    Topic(
        "8.9",
        say("Outstanding premiums as supporting assets"),
        "group.calm",
        "group.calm.outstanding_premiums",
        "group/test_provisions.py",
    ),
    Topic("8.9", say("Assets allocated by benefit"), is_absent=True),
    Topic(
        "9", say("Expense guarantees on administrative services only"), "group.aso", "group.aso", "group/test_group.py"
    ),
    Topic("10", say("Stop loss"), "group.stop_loss", "group.stop_loss", "group/test_group.py"),
    Topic("10", say("Refunds and deficit recoveries on stop loss"), is_absent=True),
    Topic("11", say("Whether to defer acquisition costs, and the margins that may recover them")),
    Topic(
        "11",
        say("Recoverability and amortisation of deferred acquisition costs"),
        "group.dac",
        "group.dac",
        "group/test_group.py",
    ),
    Topic("12", say("Tax values"), "group.tax", "group.tax", "group/test_group.py"),
    Topic(
        "12",
        say("Future income tax in the cash flows"),
        "group.future_tax",
        "group.tax.rate",
        "group/test_provisions.py",
    ),
    Topic(
        "12",
        say("Investment income tax, at a given rate on the liability"),
        "group.investment_tax",
        "group.tax.investment_income",
        "group/test_provisions.py",
    ),
    Topic("12", say("Tax differences on assets, acquisitions and foreign business"), is_absent=True),
    Topic("13", say("Reinsurance"), "group.reinsurance", "group.reinsurance", "group/test_group.py"),
    Topic(
        "13",
        say("Scenarios on net cash flows, with the gross derived"),
        "group.calm",
        "group.calm group.reinsurance",
        "group/test_net_calm.py",
    ),
    Topic(
        "13",
        say("Reinsurers’ default and recapture"),
        "group.reinsurers",
        "group.reinsurers",
        "group/test_provisions.py",
    ),
    Topic("14", say("Foreign interest rates, currencies and taxes, and multinational pooling"), is_absent=True),
    Topic("14", say("The experience and risks of lives outside Canada")),
    Topic(_appendix("B"), say("Checks on the data"), "group.data_checks", "group.checks", "group/test_data_checks.py"),
    Topic(
        _appendix("B"),
        say("Reviews of agreements, premiums, audits, third parties and refunds"),
        settings="group.checks.reviewed",
    ),
    Topic(
        _appendix("C"), say("Sources of future refunds"), "group.refund_sources", "group.refunds", "group/test_group.py"
    ),
    Topic(_appendix("D"), say("The adequacy test"), "group.ltd_adequacy", "group.adequacy", "group/test_group.py"),
)
NOTES = (
    Note("discounting", say("Discounting (205052)"), "discount", _DISCOUNTING),
    Note("runoff", say("Runoff (203023)"), "runoff", _RUNOFF),
    Note("premium", say("Premium Liabilities (2016)"), "premium", _PREMIUM),
    Note("duration", say("Duration (217027)"), "duration", _DURATION),
    Note("group", say("Group Life and Health (210034)"), "group", _GROUP),
)
