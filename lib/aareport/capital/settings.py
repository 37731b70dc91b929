"""Settings for the Minimum Capital Test."""

from typing import Annotated

from aareport.assets.settings import DURATION, NAME, RATING, TERM
from aareport.capital import items
from aareport.capital.pages.settings import DERIVATIVES
from aareport.inputs import kinds, usual
from aareport.inputs.about import About
from aareport.inputs.settings import Flag, Section, one, table
from aareport.inputs.tables import Field, Table, optional, sparse
from aareport.words import say

FACTOR = kinds.Numeric("a factor such as 15% or 1.25", 0, 10, bare_limit=10).usually()
ASSET_TYPE = kinds.choice(*items.RATED, *items.UNRATED, *items.AT_MARKET_RISK)
_POLICY_TYPE = kinds.choice(
    "individual", "adjustable_individual", "group", "participating_individual", "participating_group"
)
_MONEY = kinds.Numeric("an amount", is_limit=True).usually(-50, 50, of=usual.LIABILITIES)
_Given = Annotated[float | None, one(usual.size(10)), About(is_dated=True)]
_SECURED = (
    sparse("covered", usual.size(1, of="amount"), "The part that eligible collateral or a guarantee covers."),
    sparse("cover_rating", kinds.TEXT, "That of the collateral or the guarantor; or `government`, as for cash."),
)


class Given(Section):
    """Amounts worked out elsewhere. Each takes the place of its calculation, and the report says so."""

    available: Annotated[float | None, one(usual.AMOUNT), About(is_dated=True)] = None
    unexpired_coverage: _Given = None
    incurred_claims: _Given = None
    """After the multiple of 1.10."""
    catastrophe: _Given = None
    unregistered_reinsurance: _Given = None
    interest_rate: _Given = None
    foreign_exchange: _Given = None
    equity: _Given = None
    real_estate: _Given = None
    other_market: _Given = None
    credit: _Given = None
    operational: _Given = None


class Premiums(Section):
    """Received or paid in the last twelve months, for operational risk."""

    direct: Annotated[float, one(usual.size(20))]
    assumed: Annotated[float, one(usual.size(20))]
    """From third parties."""
    ceded: Annotated[float, one(usual.size(20))]
    """To third parties."""
    prior_gross: Annotated[float, one(usual.size(20))]
    """Direct and assumed, in the twelve months before, with those of any company acquired since."""
    pool_received: Annotated[float, one(usual.size(5))] = 0.0
    """From an approved pool within the group."""
    pool_paid: Annotated[float, one(usual.size(5))] = 0.0


class Earthquake(Section):
    """The exposure to earthquakes, and what would meet it."""

    east: Annotated[float, one(usual.size(100))]
    """The gross probable maximum loss at 500 years; or by the standard method, insured values less deductibles."""
    west: Annotated[float, one(usual.size(100))]
    method: Annotated[str, one(kinds.choice("model", "standard"))] = "model"
    equity: Annotated[float | None, one(usual.POSITIVE_AMOUNT)] = None
    """Total equity, unless `books.balances` gives it; for a branch, worldwide capital and surplus."""
    reinsurance: Annotated[float, one(usual.size(100))]
    """What a loss of that size would recover, under the treaties in force the next day."""
    financing: Annotated[float, one(usual.size(100))] = 0.0
    """From capital markets, as approved."""
    premium_reserve: Annotated[float, one(usual.size(100))] = 0.0
    deduct_reserve: Flag = False
    """Whether a premium reserve that is not needed comes off capital available, in place of a margin."""


class AccidentAndSickness(Section):
    """The margins of that class. Those for disability and accidental death come from tables, or are given."""

    revenue: Annotated[float, one(usual.size(20))]
    """A year's insurance revenue, other than from disability and accidental death."""
    prior_claims: Annotated[float, one(usual.size(20))]
    """The liability for the same benefits' claims of prior years."""
    disability_coverage: Annotated[
        Table | None,
        table(
            NAME,
            Field("underwriting", kinds.choice("individual", "other"), "Whether it is individually underwritten."),
            Field("guarantee_years", usual.TERM, "For which the premium is still guaranteed."),
            Field("revenue", usual.size(20), "A year's insurance revenue."),
            key="name",
        ),
        About(say("Disability income coverage")),
    ] = None
    disability_claims: Annotated[
        Table | None,
        table(
            NAME,
            Field("years_disabled", usual.TERM, "So far."),
            Field("benefit_years", usual.TERM, "Left to run. For a lifetime benefit, any number over 2."),
            Field("liability", usual.SIZE, "For claims of prior years, with those not reported. Net of reinsurance."),
            key="name",
        ),
        About(say("Disability income claims")),
    ] = None
    accidental_death: Annotated[
        Table | None,
        table(
            NAME,
            Field("type", _POLICY_TYPE, "The first three do not participate."),
            Field("guarantee_years", usual.TERM, "For which the mortality cost cannot be changed."),
            Field("amount_at_risk", usual.size(10_000), "The net face amount, less the policy liabilities."),
            optional("no_risk", kinds.YES_NO, "Whether a group has no risk, repays deficits or holds you harmless."),
            key="name",
        ),
        About(say("Accidental death and dismemberment")),
    ] = None
    disability_coverage_margin: Annotated[float | None, one(usual.size(10))] = None
    """In place of `disability_coverage` and `accidental_death`: their margin, worked out elsewhere."""
    disability_claims_margin: Annotated[float | None, one(usual.size(10))] = None
    """In place of `disability_claims`."""


class Capital(Section):
    """[The Minimum Capital Test](capital.md). Each part is calculated from these, or is in `given`."""

    guideline: Annotated[
        int,
        one(kinds.whole(2000, 2250, "a year").usually(unit="calendar year")),
        About(say("Edition of the capital guideline"), step="capital", turn=2),
    ]
    """The edition."""
    factors: Annotated[
        Table | None,
        table(
            Field("table", kinds.TEXT),
            Field("item", kinds.TEXT),
            sparse("term", kinds.TEXT),
            Field("factor", FACTOR),
            Field("section", kinds.TEXT),
            key="table item term",
        ),
        About(step="capital", turn=2),
    ] = None
    """In place of the edition's. `aareport factors` writes a copy to start from."""
    branch: Flag = False
    """Whether it is a foreign company's branch, with net assets available in place of capital."""
    internal_target: Annotated[
        float | None,
        one(kinds.Numeric("a ratio of 100% or more", 1, 100, 10).usually(1.5, 5)),
        About(say("Internal target"), step="capital", turn=4),
    ] = None
    tax_rate: Annotated[float | None, one(usual.TAX_RATE), About(say("Rate of tax"), step="capital", turn=3)] = None
    """On a change in the estimates, and on a sensitivity's gain or loss. Give it here or in `books.tax_rate`."""
    given: Annotated[Given, About(on_roll="update")] = Given()
    available: Annotated[
        Table | None,
        table(
            Field("item", kinds.choice(*(items.OF_A_COMPANY | items.OF_A_BRANCH))),
            Field("amount", _MONEY, "A deduction is positive, and net of any deferred tax that may be set against it."),
            sparse("name", kinds.TEXT, "To tell apart several rows of one item."),
            sparse("maturity_date", kinds.DATE, "Of a category C instrument."),
            key="item name",
        ),
        About(say("Capital available"), is_dated=True),
    ] = None
    lines: Annotated[
        Table | None,
        table(
            Field("line", kinds.TEXT),
            Field("class", kinds.TEXT),
            sparse("share", usual.SHARE, "For a line in several classes."),
            key="line class",
        ),
        About(say("Classes of insurance"), step="capital", turn=2),
    ] = None
    """Each line's class of insurance. Default: its own name, or its class in `premium.lines`, if that is one."""
    classes: Annotated[
        Table | None,
        table(
            Field("class", kinds.TEXT),
            sparse(
                "net_premiums", usual.amount(20), "Received in the last twelve months, less reinsurance premiums paid."
            ),
            sparse("incurred_issued", usual.amount(20), "Without risk adjustment. Default: that of the class's lines."),
            sparse("incurred_held", usual.amount(20), "The same for reinsurance held."),
            sparse(
                "funds_held_issued", usual.size(5), "Netted within the liability for incurred claims, and added back."
            ),
            sparse("funds_held_ceded", usual.size(5), "The same within the reinsurance asset."),
            sparse("unexpired_issued", usual.amount(20), "Future claims and expenses. Default: those of its lines."),
            sparse("unexpired_held", usual.amount(20), "Future recoveries, less future reinsurance costs."),
            key="class",
        ),
        About(say("Premiums by class of insurance"), is_dated=True),
    ] = None
    accident_and_sickness: Annotated[AccidentAndSickness | None, About(on_roll="update", is_dated=True)] = None
    reinsurers: Annotated[
        Table | None,
        table(
            NAME,
            sparse("rating", kinds.TEXT, "For the credit exposure under IFRS 17. The test does not use it."),
            Field("status", kinds.choice("registered", "unregistered", "pool"), "A pool is one that OSFI approved."),
            sparse("share", usual.SHARE, "Of the reinsurance that is valued, in place of the next two."),
            sparse(
                "unexpired_premiums",
                usual.amount(5),
                "With any loss-recovery component, before commission.",
                about=About(is_dated=True),
            ),
            sparse(
                "incurred_claims", usual.amount(5), "The asset, with its risk adjustment.", about=About(is_dated=True)
            ),
            sparse(
                "funds_held_outflows",
                usual.size(5),
                "Those netted within the two amounts above.",
                about=About(is_dated=True),
            ),
            sparse(
                "receivable",
                usual.size(5),
                "Already due from it, and within those amounts. Default: its part of `ifrs17.paid_recoverable`.",
                about=About(is_dated=True),
            ),
            sparse(
                "payable",
                usual.size(5),
                "Premiums owed to it, less commission, that may be set off.",
                about=About(is_dated=True),
            ),
            key="name",
        ),
    ] = None
    """Whatever the valuation or `classes` cedes beyond these rows is with registered reinsurers.

    `ifrs17.reinsurers` and `ifrs17.collateral` may take the place of this table and the next.
    """
    collateral: Annotated[
        Table | None,
        table(
            Field("reinsurer", kinds.TEXT),
            Field("kind", kinds.choice("deposit", "funds_held", "letter_of_credit")),
            Field("amount", usual.size(5)),
            sparse("type", ASSET_TYPE, "Default: `long_term`; for funds held, `demand_deposits`."),
            RATING,
            TERM,
        ),
        About(is_dated=True),
    ] = None
    """A letter of credit takes its bank's rating, and the term of the liabilities that it secures."""
    earthquake: Annotated[Earthquake | None, About(on_roll="update", is_dated=True)] = None
    nuclear_premiums: Annotated[float | None, one(usual.size(5)), About(on_roll="update")] = None
    """Of the last twenty years, net of reinsurance and commissions."""
    measure: Annotated[
        str | None,
        one(kinds.choice("modified", "effective")),
        About(say("Measure of duration"), step="capital", turn=2),
    ] = None
    """Of duration. Default: `mct.measure`."""
    derivatives: Annotated[Table | None, DERIVATIVES, About(is_dated=True)] = None
    """Plain hedges of interest rates. Default: `mct.derivatives`."""
    rate_sensitive: Annotated[
        Table | None,
        table(
            NAME,
            Field("side", kinds.choice("asset", "liability")),
            Field("fair_value", usual.AMOUNT),
            Field("duration", DURATION),
            key="name",
        ),
        About(is_dated=True),
    ] = None
    """Insurance balances that are not valued here, and other liabilities. Default: `mct.other_liabilities`."""
    currencies: Annotated[
        Table | None,
        table(
            Field("currency", kinds.TEXT),
            Field("assets", usual.size(10)),
            Field("liabilities", usual.size(5)),
            optional("forward", usual.amount(10), "The net forward position: negative if the currency is sold."),
            optional("deducted", usual.size(1, of="assets"), "The assets that are deducted from capital available."),
            key="currency",
        ),
        About(is_dated=True),
    ] = None
    """In Canadian dollars, at spot rates."""
    ceded_currencies: Annotated[
        Table | None,
        table(
            Field("reinsurer", kinds.TEXT, "An unregistered one."),
            Field("currency", kinds.TEXT),
            Field("assets", usual.size(5), "Its deposits and the funds held from it, in that currency."),
            Field("liabilities", usual.size(5), "Those ceded to it that are payable in that currency."),
            key="reinsurer currency",
        ),
        About(say("Currencies of unregistered reinsurance"), is_dated=True),
    ] = None
    """The foreign currencies in each unregistered reinsurer's pool of assets. In Canadian dollars, at spot rates."""
    assets: Annotated[
        Table | None,
        table(
            NAME,
            Field("type", ASSET_TYPE),
            Field("amount", usual.SIZE, "As carried."),
            RATING,
            TERM,
            sparse("duration", DURATION, "Required of a type whose value moves with interest rates."),
            sparse("fair_value", usual.size(2, of="amount", least=0.5), "Of such an asset that is not carried at it."),
            *_SECURED,
            key="name",
        ),
        About(say("Assets besides the holdings"), is_dated=True),
    ] = None
    """Every asset that is not in the section `assets`, due from a reinsurer, or deducted from capital.

    With `books.balances`, only those that are within an insurance balance, such as overdue premiums.
    """
    equity_hedges: Annotated[
        Table | None,
        table(
            NAME,
            Field("hedged", usual.SIZE, "The market value of the shares. Leave both sides out of `capital.assets`."),
            Field("hedge", usual.SIZE),
            Field("correlation_factor", usual.SHARE, "100% for the very same shares or index."),
            optional("recognised", usual.SHARE, "Less than 100% in a hedge's first two years."),
            key="name",
        ),
        About(is_dated=True),
    ] = None
    off_balance: Annotated[
        Table | None,
        table(
            NAME,
            Field("type", kinds.choice(*items.OFF_BALANCE)),
            sparse(
                "amount",
                usual.amount(2),
                "Its face value; or for a settlement or a derivative, its replacement cost. Required, unless "
                "`books.balances` has a derivative of this name.",
            ),
            sparse("notional", usual.size(10), "Of a derivative."),
            Field("rating", kinds.TEXT, "The counterparty's."),
            TERM,
            *_SECURED,
            key="name",
        ),
        About(say("Exposures off the balance sheet"), is_dated=True),
    ] = None
    premiums: Annotated[Premiums | None, About(on_roll="update", is_dated=True)] = None
