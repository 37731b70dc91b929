"""Settings for premium liabilities."""

from typing import Annotated, Any

from aareport.claims.settings import PATTERNS
from aareport.inputs import kinds, usual
from aareport.inputs.about import About
from aareport.inputs.settings import Flag, Reader, Section, keyed, one, table, varying
from aareport.inputs.sources import Reading
from aareport.inputs.tables import Field, Table, optional, sparse
from aareport.inputs.varying import Varying
from aareport.reserving.settings import ACCIDENT_YEAR, LINE
from aareport.words import percent, say

_DISCOUNT_FACTOR = kinds.Numeric("a discount factor such as 0.95", 0.01, 1.5, bare_limit=1.5).usually(0.5, 1.05)
_OF_THE_NOTES = About(basis="notes_and_bridge")
_LINES = table(
    LINE,
    Field("direct_upr", usual.POSITIVE_AMOUNT, "Unearned premium."),
    sparse(
        "loss_ratio",
        usual.LOSS_RATIO,
        "Net. Empty: derived from `premium.experience`.",
        about=About(say("Loss ratio on unearned premium")),
    ),
    optional("assumed_upr", usual.POSITIVE_AMOUNT),
    optional("ceded_upr", usual.size(1.1, of=usual.LINE_UPR)),
    optional(
        "reinsurance_cost",
        usual.size(0.5, of=usual.LINE_UPR),
        "Of future treaties that will cover the unexpired policies.",
    ),
    sparse(
        "gross_loss_ratio",
        usual.LOSS_RATIO,
        "Default: from gross experience, else the net loss ratio.",
    ),
    optional("alae_ratio", kinds.MARGIN.usually(0, 0.6, least=0.002), "Of losses, where the loss ratio excludes ALAE."),
    sparse("ulae", usual.size(0.25, of=usual.LINE_UPR), "As an amount. None of it is ceded."),
    sparse(
        "ulae_ratio",
        usual.LOAD,
        "Of gross losses and ALAE, in place of `ulae`.",
    ),
    sparse(
        "maintenance_ratio",
        usual.LOAD,
        "Of gross UPR. Default: from `premium.maintenance`.",
    ),
    optional("contingent_commission_ratio", kinds.MARGIN.usually(0, 0.08, least=0.0005), "Of gross UPR."),
    optional("unearned_commission", usual.size(0.6, of="ceded_upr", least=0.01), "On ceded premium."),
    optional(
        "ceded_premium_tax",
        usual.size(0.06, of="ceded_upr", least=0.002),
        "Deferred premium tax on what is ceded to a pool, which has repaid it. It counts as unearned commission.",
    ),
    sparse("ceded_pv", usual.amount(2.5, of=usual.LINE_UPR), "Default: gross PV less net PV."),
    sparse("class", kinds.TEXT, "The class of insurance. Default: the line."),
    optional("group", kinds.TEXT, "Equity is taken for each group. Default: all lines combined."),
    optional("term_months", kinds.whole(1, 600, time_unit="months").usually(1, 84), "The policy term. Default: 12."),
    sparse("renewal_date", kinds.DATE, "For a block that renews on one date: the next renewal."),
    sparse("pattern_line", kinds.LINE, "The line whose payment pattern applies. Default: this one."),
    sparse("discount_factor", _DISCOUNT_FACTOR, "Given, in place of the pattern's.", about=_OF_THE_NOTES),
    sparse(
        "discount_factor_with_margin", _DISCOUNT_FACTOR, "The same at the rate less its margin.", about=_OF_THE_NOTES
    ),
    sparse("gross_discount_factor", _DISCOUNT_FACTOR, "Default: `discount_factor`.", about=_OF_THE_NOTES),
    sparse(
        "pfad_claims",
        usual.size(0.4, of=usual.LINE_UPR),
        "Net, as an amount, in place of the margin.",
        about=_OF_THE_NOTES,
    ),
    sparse(
        "pfad_investment",
        usual.size(0.4, of=usual.LINE_UPR),
        "Net, as an amount, in place of the margin.",
        about=_OF_THE_NOTES,
    ),
    sparse("duration", usual.DURATION, "Net, modified or effective, for a line with no pattern.", about=_OF_THE_NOTES),
    sparse(
        "trend",
        kinds.or_nil(usual.TREND),
        "Yearly, in the loss ratio. Required with experience.",
    ),
    sparse("catastrophe_load", kinds.MARGIN.usually(0, 0.25, least=0.0005), "Added to a derived loss ratio."),
    sparse("large_loss_load", kinds.MARGIN.usually(0, 0.25, least=0.0005), "Added to a derived loss ratio."),
    sparse("seasonality", usual.ADJUSTMENT, "Multiplies a derived loss ratio."),
    key="line",
)
_EXPERIENCE = table(
    LINE,
    ACCIDENT_YEAR,
    sparse("earned_premium", usual.size(1000), "Empty: that of the claims triangles."),
    sparse("ultimate", usual.CLAIMS, "Empty: that selected from the claims triangles."),
    optional("basis", kinds.choice("gross", "net"), "Default: net."),
    optional("on_level", usual.ADJUSTMENT, "Brings premium to the rate level of the UPR."),
    optional("large_losses", usual.size(1), "Catastrophes and large losses, taken out because they have loads."),
    optional("legislative", usual.ADJUSTMENT, "For changes in the law, and court decisions."),
    optional("mix", usual.ADJUSTMENT, "For changes in the mix of business."),
    optional(
        "weight",
        kinds.or_nil(kinds.Numeric("a weight of 0 or more", 0, 1e9, 1e9).usually()),
        "Default: on-level premium.",
    ),
    key="line basis accident_year",
)
_EARNING = table(
    LINE,
    Field("age", kinds.whole(1, 600, "a policy age in months", time_unit="months").usually()),
    Field("cumulative_earned", usual.ANY_SHARE, "100% at the end of the term."),
    key="line age",
)
_SEASONS = table(
    LINE,
    Field("month", kinds.whole(1, 12, "a calendar month").usually(unit="calendar month"), "All twelve."),
    Field(
        "weight",
        kinds.or_nil(kinds.Numeric("a weight of 0 or more", 0, 1e9, 1e9).usually()),
        "That month's relative exposure.",
    ),
    key="line month",
)
_REINSURANCE_PAYMENTS = table(
    sparse("line", kinds.LINE, "Empty: every line without rows of its own."),
    Field("month", kinds.whole(0, 600, time_unit="months").usually(0, 60), "From the valuation date. 0 is at once."),
    Field("share", usual.ANY_SHARE, "A line's shares add to 100%."),
    key="line month",
)
_EVENTS = table(
    Field("event", kinds.TEXT),
    Field("informs", kinds.YES_NO, "Does it give information about the company as it was at the valuation date?"),
    Field("retroactive", kinds.YES_NO, "Does it make the company different at that date, retroactively?"),
    Field(
        "reported_as_after", kinds.YES_NO, "Does it change the company later, and is the report on it as it will be?"
    ),
    sparse("amount", usual.amount(5), "Its estimated effect, for the disclosure."),
    key="event",
)
_NAME = Field("name", kinds.TEXT)
_CONTRACT_GROUP = sparse("ifrs17_group", kinds.TEXT, "Its group of contracts. Empty: it is shown apart.")
_ADJUSTED = table(
    _NAME,
    Field("side", kinds.choice("direct", "assumed", "ceded"), "Whether the company receives the premium or pays it."),
    Field("final_premium", usual.positive_amount(5), "As now estimated."),
    Field("settled", usual.positive_amount(3, of="final_premium", least=0.2), "What has been paid so far."),
    _CONTRACT_GROUP,
    key="name",
)


def _dpae(node: Any, reading: Reading) -> Any:
    """One amount, or one for each group of lines whose DPAE is tested together."""
    if isinstance(node, dict):
        return keyed(kinds.TEXT, kinds.SIZE).read(node, reading)
    return one(kinds.SIZE).read(node, reading)


class Maintenance(Section):
    """Derives the maintenance ratio of the lines that have none."""

    general_expenses: Annotated[
        float,
        one(usual.size(0.5, of="earned_premium", least=0.01)),
        About(say("General expenses behind the maintenance ratio")),
    ]
    """For a year, without adjustment and investment expenses."""
    earned_premium: Annotated[
        float,
        one(kinds.Numeric("an amount above 0", 1e-9).usually(0, 100, of=usual.LIABILITIES, unit="money")),
        About(say("Earned premium behind the maintenance ratio")),
    ]
    """Gross, for the same year."""
    share: Annotated[float, one(usual.SHARE), About(say("Share of general expenses that is maintenance"))]
    """The part of general expenses that services policies in force."""


class PremiumMargins(Section):
    """Margins that differ from those on claims."""

    claims_development: Annotated[
        Varying[float] | None,
        varying(kinds.MARGIN.usually(), "line basis"),
        About(say("Margin for the development of future claims"), step="claims_margin"),
    ] = None
    reinsurance: Annotated[
        Varying[float] | None,
        varying(kinds.MARGIN.usually(), "line"),
        About(say("Margin for reinsurance recovery on future claims"), step="reinsurance_margin"),
    ] = None
    investment_return: Annotated[
        Varying[float] | None,
        varying(kinds.SPREAD.usually(), "line basis"),
        About(say("Margin for investment return on future claims"), step="investment_margin"),
    ] = None


class OtherLiabilities(Section):
    """Other net liabilities. They are not discounted, and an amount receivable is negative."""

    swing_rated: Annotated[
        Table | None,
        table(
            _NAME,
            Field("premium", usual.size(10), "The ceded premium that swings."),
            Field("loss_ratio", usual.LOSS_RATIO, "The contract's estimated ultimate."),
            Field("lower", kinds.or_nil(kinds.RATIO.usually(0, 3, least=0.05)), "Below this the reinsurer pays."),
            Field("upper", kinds.RATIO.usually(0, 3, least=0.05), "Above this the company pays."),
            Field("swing", usual.SHARE),
            _CONTRACT_GROUP,
            key="name",
        ),
        About(say("Swing-rated contracts"), holds_selections=True, is_dated=True),
    ] = None
    retro_rated: Annotated[Table | None, _ADJUSTED, About(say("Retrospectively rated contracts"), is_dated=True)] = None
    audit: Annotated[Table | None, _ADJUSTED, About(say("Audit premiums"), is_dated=True)] = None
    """With the columns of `retro_rated`."""
    reinstatement: Annotated[
        Table | None,
        table(
            _NAME,
            Field("premium", usual.size(1, of="limit", least=0.005), "The layer's premium."),
            Field("limit", kinds.LIMIT.usually(0, 50, of=usual.LIABILITIES)),
            Field("layer_losses", usual.size(5, of="limit"), "Ultimate."),
            Field(
                "rate",
                kinds.or_nil(kinds.RATIO.usually(0, 2, least=0.1)),
                "The share of the premium that reinstates the whole limit.",
            ),
            Field(
                "reinstatements",
                kinds.or_nil(kinds.whole(0, 100).usually(0, 10, unit="count")),
                "How many the treaty has.",
            ),
            Field("settled", usual.positive_amount(5, of="premium"), "What has been paid so far."),
            _CONTRACT_GROUP,
            key="name",
        ),
        About(say("Reinstatement premiums"), holds_selections=True, is_dated=True),
    ] = None
    profit_commission: Annotated[
        Table | None,
        table(
            _NAME,
            Field("premium", usual.size(5), "Earned."),
            Field("loss_ratio", usual.LOSS_RATIO),
            Field("expense_ratio", kinds.SHARE.usually(0, 0.6, least=0.01), "The allowance taken before profit."),
            Field("share", kinds.SHARE.usually(0, 0.6, least=0.01), "Of the profit."),
            Field("settled", usual.amount(0.5, of="premium"), "What has been paid so far."),
            optional("side", kinds.choice("direct", "assumed", "ceded"), "On ceded business the company receives it."),
            _CONTRACT_GROUP,
            key="name",
        ),
        About(say("Profit commissions"), holds_selections=True, is_dated=True),
    ] = None


class Premium(Section):
    """Premium liabilities."""

    lines: Annotated[Table, _LINES, About(say("Unearned premium by line"), is_dated=True, holds_selections=True)]
    initial_dpae: Annotated[
        float | dict[str, float] | None,
        Reader(_dpae, "an amount, or one for each group", kind=usual.size(1)),
        About(say("Acquisition expenses before the test"), basis="notes_and_bridge", on_roll="update"),
    ] = None
    """Deferred policy acquisition expenses, before any write-down."""
    patterns: Annotated[
        Table | None,
        PATTERNS,
        About(say("Payment patterns of future claims"), step="patterns", turn=2),
    ] = None
    """Accident-year payment patterns. Default: those of the claims section."""
    experience: Annotated[Table | None, _EXPERIENCE, About(say("Experience for the loss ratios"))] = None
    """For the lines that have no `loss_ratio`."""
    accident_date: Annotated[
        str,
        one(kinds.choice("mean", "median")),
        About(say("Average accident date"), step="patterns", turn=2),
    ] = "mean"
    """Which average accident date of the UPR is used."""
    earning: Annotated[Table | None, _EARNING, About(say("Earning patterns"), step="patterns", turn=2)] = None
    """Earning that is uneven over the policy term, as for warranties."""
    seasons: Annotated[Table | None, _SEASONS, About(say("Seasonal exposure"), step="patterns", turn=2)] = None
    """Earning that is uneven over the calendar year, as for motorcycles."""
    invested_share: Annotated[
        Varying[float] | None,
        varying(usual.SHARE, "line"),
        About(
            say("Invested share of the unearned premium"),
            if_absent=percent(1, 0),
            step="patterns",
            turn=2,
            basis="notes_and_bridge",
        ),
    ] = None
    """The share of the UPR that has been received, where the discount rate ignores instalments. Default: 100%."""
    discount_maintenance: Annotated[
        Flag,
        About(say("Discounting of maintenance expenses"), step="expenses", turn=2),
    ] = False
    """Whether maintenance expenses are discounted, from the average accident date."""
    reinsurance_payments: Annotated[
        Table | None,
        _REINSURANCE_PAYMENTS,
        About(say("Payments of future reinsurance costs"), step="patterns", turn=2, basis="notes_and_bridge"),
    ] = None
    """When `reinsurance_cost` will be paid, so that it is discounted. Default: it is not discounted."""
    maintenance: Annotated[Maintenance | None, About(say("Maintenance expenses"), step="expenses")] = None
    margins: Annotated[PremiumMargins, About(basis="notes_and_bridge")] = PremiumMargins()
    other: OtherLiabilities = OtherLiabilities()
    events: Annotated[
        Table | None,
        _EVENTS,
        About(say("Subsequent events"), on_roll="remove", to_do="list the new subsequent events"),
    ] = None
    """Subsequent events, with the actuary's answers to the note's three questions."""
