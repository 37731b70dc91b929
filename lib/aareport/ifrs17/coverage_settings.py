"""Settings for remaining coverage under IFRS 17."""

from typing import Annotated

from aareport.inputs import kinds, usual
from aareport.inputs.settings import Section, keyed, one, table
from aareport.inputs.tables import Field, Table, optional, sparse

NOT_COVERED = ("paid_up", "creditor", "active_lives", "aso")
CONTRACTS = table(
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
        "The longest coverage of the line's reinsurance: 24 for a year's risks attaching. Default: its treaties'.",
    ),
    key="line",
)
_RELATIVE_LOSS_RATIO = kinds.Numeric("a ratio above 0, such as 110%", 0.001, 20, 20).usually(0.3, 3)
COHORTS = table(
    Field("line", kinds.LINE, "A line of `premium.lines`."),
    Field("year", kinds.YEAR, "In which the contracts were issued."),
    optional(
        "profitability",
        kinds.choice("onerous", "unlikely", "other"),
        "As judged at first: onerous, with no significant possibility of becoming so, or neither. Default: other.",
    ),
    Field("share", usual.ANY_SHARE, "Of the line's unearned premium. A line's shares add to 100%."),
    optional(
        "relative_loss_ratio",
        _RELATIVE_LOSS_RATIO,
        "Against the line's other rows. The line's claims stay the same in total. Default: 100%.",
    ),
    key="line year profitability",
)
BOUND = table(
    Field("line", kinds.LINE, "A line of `premium.lines`, whose term, expenses and margin they take."),
    Field("starts", kinds.DATE, "When their cover begins."),
    Field("premium", usual.size(10), "Gross, for the whole term. None of it is in the unearned premium."),
    Field("acquisition_cash_flows", usual.size(0.7, of="premium", least=0.005), "Still to be paid."),
    optional("relative_loss_ratio", _RELATIVE_LOSS_RATIO, "Their gross loss ratio over the line's. Default: 100%."),
    optional("recovery_share", usual.SHARE, "Of their claims, under treaties already entered into. Default: 0."),
    key="line starts",
)
_GENERAL_MODEL = (
    sparse("pv", usual.amount(10), "Under the general model: the present value of future cash flows, after premiums."),
    sparse("risk_adjustment", usual.size(2), "Under the general model."),
    sparse("csm", usual.size(10), "Under the general model: the contractual service margin."),
)
EXTERNAL_COVERAGE = table(
    Field("line", kinds.LINE, "A line of `claims.external`; or under the general model, any not in `premium.lines`."),
    sparse("unearned_premium", usual.size(10), "This and the next two are for the premium allocation approach."),
    sparse("premiums_receivable", kinds.AMOUNT.usually(-1, 1.5, of="unearned_premium")),
    sparse(
        "acquisition_cash_flows",
        usual.size(0.7, of="unearned_premium", least=0.005),
        "Not yet amortised; 0 where they are expensed.",
    ),
    *_GENERAL_MODEL,
    Field(
        "loss_component",
        usual.size(1.5, of="unearned_premium"),
        "Under the general model, it is within `pv` and `risk_adjustment`.",
    ),
    sparse("reinsurance", usual.amount(10), "Under the general model: the asset for remaining coverage."),
    sparse(
        "future_claims",
        usual.size(2.5, of="unearned_premium", least=0.1),
        "For the capital test: their present value, with expenses.",
    ),
    key="line",
)
GROUP_GIVEN = table(
    Field("benefit", kinds.choice(*NOT_COVERED)),
    sparse("liability", usual.AMOUNT, "Under the general model, in place of its parts; or for `aso`, outside IFRS 17."),
    *_GENERAL_MODEL,
    sparse("loss_component", usual.size(2), "Within the liability. Required with `pv`."),
    sparse("reinsurance", usual.AMOUNT, "The asset. Required where the benefit has a treaty."),
    key="benefit",
)
COVERAGE_MOVEMENT = table(
    Field("line", kinds.LINE, "A line of `external_coverage` or a benefit of `group.given`, under the general model."),
    Field("revenue", usual.size(30), "Insurance revenue."),
    Field("finance_expense", usual.amount(1), "On the whole of its remaining coverage."),
    Field("premiums_received", usual.size(30), "Not in `ifrs17.cash`, nor is any other cash of this table."),
    optional("acquisition_paid", usual.size(30), "Default: 0."),
    optional("amortisation", usual.size(30), "Of acquisition cash flows. Default: 0."),
    optional("investment_components", usual.size(5), "Repaid whatever the claims, such as cash values. Default: 0."),
    optional("loss_component_finance", usual.amount(1), "The loss component's part of `finance_expense`. Default: 0."),
    sparse("allocation", usual.amount(30), "Of reinsurance premiums. Give this and the next two, or none of them."),
    sparse("ceded_finance_income", usual.amount(1)),
    sparse("reinsurance_premiums_paid", usual.amount(30)),
    key="line",
)
_TESTS = table(
    Field("line", kinds.LINE, "A line of `premium.lines`, or a block of `group.future`."),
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
    """By line or block: your conclusion from a test made elsewhere, for its contracts and their reinsurance."""
