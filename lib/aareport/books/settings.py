"""Settings for the financial statements."""

from dataclasses import replace
from typing import Annotated

from aareport.assets.settings import DURATION, RATING, TERM
from aareport.books.allocation_settings import ALLOCATIONS, DRIVERS
from aareport.books.lines import OF_BALANCE_SHEET
from aareport.books.period_settings import PeriodAmounts, PriorPeriod
from aareport.books.trial_balance_settings import ACCOUNTS, TRIAL_BALANCE
from aareport.inputs import kinds, usual
from aareport.inputs.about import About
from aareport.inputs.settings import Section, one, table
from aareport.inputs.tables import Field, Table, sparse
from aareport.words import say

_Struck = Annotated[float | None, one(usual.AMOUNT)]
_FOR_CAPITAL = (
    sparse("type", kinds.TEXT, "[How the capital test counts it](capital.md#with-a-whole-balance-sheet)."),
    RATING,
    TERM,
    sparse("covered", usual.SIZE, "The part that eligible collateral or a guarantee covers."),
    sparse("cover_rating", kinds.TEXT, "That of the collateral or the guarantor."),
    sparse("maturity_date", kinds.DATE, "Of a category C instrument."),
    sparse("tax_set_off", usual.SIZE, "The deferred tax liability that may be set against a deducted asset."),
)


class StruckOn(Section):
    """The insurance balances on which the books' tax and capital were struck. Default: `opinion.carried`."""

    lic: _Struck = None
    lrc: _Struck = None
    reinsurance_incurred: _Struck = None
    reinsurance_coverage: _Struck = None


class OciInBooks(Section):
    """What the books' `aoci` and `oci` have from [the OCI option](ifrs17-oci.md), after tax. A loss is negative."""

    issued: Annotated[float, one(usual.amount(1))]
    """Accumulated on the contracts issued, with this period's part."""
    held: Annotated[float, one(usual.amount(1))]
    """The same for the reinsurance held."""
    issued_in_period: Annotated[float | None, one(usual.amount(1))] = None
    """The part of `issued` that arose since the prior valuation."""
    held_in_period: Annotated[float | None, one(usual.amount(1))] = None
    """The same for `held`."""


class Books(Section):
    """[The financial statements](books.md): what the ledger has, besides the insurance contracts."""

    balances: Annotated[
        Table | None,
        table(
            Field("item", kinds.choice(*OF_BALANCE_SHEET)),
            Field(
                "amount",
                kinds.Numeric("an amount", is_limit=True).usually(-50, 50, of=usual.LIABILITIES),
                "As carried, and positive on its own side.",
            ),
            sparse("name", kinds.TEXT, "To tell apart several rows of one item."),
            sparse("duration", DURATION, "Of an asset whose value moves with interest rates."),
            sparse("fair_value", usual.SIZE, "Of such an asset that is not carried at it."),
            *(replace(column, only_with="capital stress") for column in _FOR_CAPITAL),
            key="item name",
        ),
        About(say("Balances of the ledger"), is_dated=True),
    ] = None
    """Every balance but the insurance contracts, the holdings of the section `assets`, and retained earnings."""
    struck_on: Annotated[
        StruckOn,
        About(
            say("Balances on which the books were struck"),
            on_roll="remove",
            to_do="give the new ones, unless they are those of opinion.carried",
            is_dated=True,
        ),
    ] = StruckOn()
    tax_rate: Annotated[
        float | None, one(usual.TAX_RATE), About(say("Rate of tax on the estimates"), step="capital", turn=3)
    ] = None
    """On a change in the estimates. Give it here or in `capital.tax_rate`."""
    period: Annotated[
        PeriodAmounts | None,
        About(say("Other income, expenses and dividends"), on_roll="new_period", is_dated=True),
    ] = None
    oci_option: Annotated[
        OciInBooks | None,
        About(
            say("Amounts of the OCI option in the books"),
            on_roll="remove",
            to_do="give what the books' aoci and oci now have from the OCI option",
            is_listed=False,
            is_dated=True,
        ),
    ] = None
    """Required with `ifrs17.oci_option`, if the books have any other comprehensive income."""
    prior_journal_posted: Annotated[
        bool | None,
        one(kinds.YES_NO),
        About(
            say("Whether the prior journal entries were posted in their own period"),
            on_roll="remove",
            to_do="give it again only if the last journal entries are posted late",
        ),
    ] = None
    """[In their own period](books.md#the-prior-periods-entries). Default: as the trial balance shows, or else yes."""
    prior_period: Annotated[
        PriorPeriod | None,
        About(say("Prior period’s profit or loss"), on_roll="leave", is_read_for_prior_year=False),
    ] = None
    trial_balance: Annotated[
        Table | None,
        TRIAL_BALANCE,
        About(say("Trial balance"), on_roll="remove", to_do="export the new one", is_dated=True),
    ] = None
    """With the flows of the year to date, [as the ledger exports it](books.md#the-trial-balance)."""
    accounts: Annotated[Table | None, ACCOUNTS, About(say("Mapping of the accounts"), on_roll="leave")] = None
    """What each account holds. Without a trial balance, it only gives the journal entries their accounts."""
    allocations: Annotated[
        Table | None,
        ALLOCATIONS,
        About(say("Allocations"), on_roll="leave", role="presentation", is_read_for_prior_year=False),
    ] = None
    """The amounts to [split from lines](books.md#allocation) to provinces, units or classes. It serves either basis."""
    drivers: Annotated[
        Table | None,
        DRIVERS,
        About(say("Drivers of the allocations"), role="presentation", is_read_for_prior_year=False),
    ] = None
    """In proportion to which each line's amount is split."""

    @property
    def is_for_statements(self) -> bool:
        """Whether it has anything but allocations, which need no statements."""
        return any(getattr(self, name) for name in self.model_fields_set - {"allocations", "drivers"})
