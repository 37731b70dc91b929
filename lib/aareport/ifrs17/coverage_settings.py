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
        "The longest coverage of the line's reinsurance: 24 for a year's risks attaching.",
    ),
    key="line",
)
EXTERNAL_COVERAGE = table(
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
GROUP_GIVEN = table(
    Field("benefit", kinds.choice(*NOT_COVERED)),
    Field("liability", usual.AMOUNT, "Under the general model; or for `aso`, outside IFRS 17."),
    sparse("reinsurance", usual.AMOUNT, "The asset. Required where the benefit has a treaty."),
    key="benefit",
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
