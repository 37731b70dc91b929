"""Settings for premium liabilities."""

from typing import Annotated, Any

from aareport.claims.settings import PATTERNS
from aareport.inputs import kinds
from aareport.inputs.about import About
from aareport.inputs.settings import Flag, Reader, Section, Share, Size, keyed, one, table, varying
from aareport.inputs.sources import Reading
from aareport.inputs.tables import Field, Table, optional, sparse
from aareport.inputs.varying import Varying
from aareport.reserving.settings import ACCIDENT_YEAR, LINE
from aareport.words import say

_DISCOUNT_FACTOR = kinds.Numeric("a discount factor such as 0.95", 0.01, 1.5, bare_limit=1.5)
_OF_THE_NOTES = About(basis="notes_and_bridge")
_LINES = table(
    LINE,
    Field("direct_upr", kinds.AMOUNT, "Unearned premium."),
    sparse(
        "loss_ratio",
        kinds.RATIO,
        "Net. Empty: derived from `premium.experience`.",
        about=About(say("Loss ratio on unearned premium"), usual_range="loss_ratios"),
    ),
    optional("assumed_upr", kinds.AMOUNT),
    optional("ceded_upr", kinds.SIZE),
    optional("reinsurance_cost", kinds.SIZE, "Of future treaties that will cover the unexpired policies."),
    sparse(
        "gross_loss_ratio",
        kinds.RATIO,
        "Default: from gross experience, else the net loss ratio.",
        about=About(usual_range="loss_ratios"),
    ),
    optional("alae_ratio", kinds.MARGIN, "Of losses, where the loss ratio excludes ALAE."),
    sparse("ulae", kinds.SIZE, "As an amount. None of it is ceded."),
    sparse(
        "ulae_ratio",
        kinds.MARGIN,
        "Of gross losses and ALAE, in place of `ulae`.",
        about=About(usual_range="largest_load"),
    ),
    sparse(
        "maintenance_ratio",
        kinds.MARGIN,
        "Of gross UPR. Default: from `premium.maintenance`.",
        about=About(usual_range="largest_load"),
    ),
    optional("contingent_commission_ratio", kinds.MARGIN, "Of gross UPR."),
    optional("unearned_commission", kinds.SIZE, "On ceded premium."),
    sparse("ceded_pv", kinds.AMOUNT, "Default: gross PV less net PV."),
    sparse("class", kinds.TEXT, "The class of insurance. Default: the line."),
    optional("group", kinds.TEXT, "Equity is taken for each group. Default: all lines combined."),
    optional("term_months", kinds.whole(1, 600, time_unit="months"), "The policy term. Default: 12."),
    sparse("renewal_date", kinds.DATE, "For a block that renews on one date: the next renewal."),
    sparse("pattern_line", kinds.LINE, "The line whose payment pattern applies. Default: this one."),
    sparse("discount_factor", _DISCOUNT_FACTOR, "Given, in place of the pattern's.", about=_OF_THE_NOTES),
    sparse(
        "discount_factor_with_margin", _DISCOUNT_FACTOR, "The same at the rate less its margin.", about=_OF_THE_NOTES
    ),
    sparse("gross_discount_factor", _DISCOUNT_FACTOR, "Default: `discount_factor`.", about=_OF_THE_NOTES),
    sparse("pfad_claims", kinds.SIZE, "Net, as an amount, in place of the margin.", about=_OF_THE_NOTES),
    sparse("pfad_investment", kinds.SIZE, "Net, as an amount, in place of the margin.", about=_OF_THE_NOTES),
    sparse("duration", kinds.YEARS, "Net, modified or effective, for a line with no pattern.", about=_OF_THE_NOTES),
    sparse(
        "trend",
        kinds.or_nil(kinds.RATE),
        "Yearly, in the loss ratio. Required with experience.",
        about=About(usual_range="trends"),
    ),
    sparse("catastrophe_load", kinds.MARGIN, "Added to a derived loss ratio."),
    sparse("large_loss_load", kinds.MARGIN, "Added to a derived loss ratio."),
    sparse("seasonality", kinds.FACTOR, "Multiplies a derived loss ratio."),
    key="line",
)
_EXPERIENCE = table(
    LINE,
    ACCIDENT_YEAR,
    sparse("earned_premium", kinds.SIZE, "Empty: that of the claims triangles."),
    sparse("ultimate", kinds.AMOUNT, "Empty: that selected from the claims triangles."),
    optional("basis", kinds.choice("gross", "net"), "Default: net."),
    optional("on_level", kinds.FACTOR, "Brings premium to the rate level of the UPR."),
    optional("large_losses", kinds.SIZE, "Catastrophes and large losses, taken out because they have loads."),
    optional("legislative", kinds.FACTOR, "For changes in the law, and court decisions."),
    optional("mix", kinds.FACTOR, "For changes in the mix of business."),
    optional("weight", kinds.or_nil(kinds.Numeric("a weight of 0 or more", 0, 1e9, 1e9)), "Default: on-level premium."),
    key="line basis accident_year",
)
_EARNING = table(
    LINE,
    Field("age", kinds.whole(1, 600, "a policy age in months", time_unit="months")),
    Field("cumulative_earned", kinds.SHARE, "100% at the end of the term."),
    key="line age",
)
_SEASONS = table(
    LINE,
    Field("month", kinds.whole(1, 12, "a calendar month"), "All twelve."),
    Field(
        "weight", kinds.or_nil(kinds.Numeric("a weight of 0 or more", 0, 1e9, 1e9)), "That month's relative exposure."
    ),
    key="line month",
)
_EVENTS = table(
    Field("event", kinds.TEXT),
    Field("informs", kinds.YES_NO, "Does it give information about the company as it was at the valuation date?"),
    Field("retroactive", kinds.YES_NO, "Does it make the company different at that date, retroactively?"),
    Field(
        "reported_as_after", kinds.YES_NO, "Does it change the company later, and is the report on it as it will be?"
    ),
    sparse("amount", kinds.AMOUNT, "Its estimated effect, for the disclosure."),
    key="event",
)
_NAME = Field("name", kinds.TEXT)
_SETTLED = Field("settled", kinds.AMOUNT, "What has been paid so far.")
_CONTRACT_GROUP = sparse("ifrs17_group", kinds.TEXT, "Its group of contracts. Empty: it is shown apart.")
_ADJUSTED = table(
    _NAME,
    Field("side", kinds.choice("direct", "assumed", "ceded"), "Whether the company receives the premium or pays it."),
    Field("final_premium", kinds.AMOUNT, "As now estimated."),
    _SETTLED,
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

    general_expenses: Annotated[Size, About(say("General expenses behind the maintenance ratio"))]
    """For a year, without adjustment and investment expenses."""
    earned_premium: Annotated[
        float,
        one(kinds.Numeric("an amount above 0", 1e-9)),
        About(say("Earned premium behind the maintenance ratio")),
    ]
    """Gross, for the same year."""
    share: Annotated[Share, About(say("Share of general expenses that is maintenance"))]
    """The part of general expenses that services policies in force."""


class PremiumMargins(Section):
    """Margins that differ from those on claims."""

    claims_development: Annotated[
        Varying[float] | None,
        varying(kinds.MARGIN, "line basis"),
        About(say("Margin for the development of future claims"), step="claims_margin"),
    ] = None
    reinsurance: Annotated[
        Varying[float] | None,
        varying(kinds.MARGIN, "line"),
        About(say("Margin for reinsurance recovery on future claims"), step="reinsurance_margin"),
    ] = None
    investment_return: Annotated[
        Varying[float] | None,
        varying(kinds.SPREAD, "line basis"),
        About(say("Margin for investment return on future claims"), step="investment_margin"),
    ] = None


class OtherLiabilities(Section):
    """Other net liabilities. They are not discounted, and an amount receivable is negative."""

    swing_rated: Annotated[
        Table | None,
        table(
            _NAME,
            Field("premium", kinds.SIZE, "The ceded premium that swings."),
            Field("loss_ratio", kinds.RATIO, "The contract's estimated ultimate."),
            Field("lower", kinds.or_nil(kinds.RATIO), "Below this the reinsurer pays."),
            Field("upper", kinds.RATIO, "Above this the company pays."),
            Field("swing", kinds.SHARE),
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
            Field("premium", kinds.SIZE, "The layer's premium."),
            Field("limit", kinds.LIMIT),
            Field("layer_losses", kinds.SIZE, "Ultimate."),
            Field("rate", kinds.or_nil(kinds.RATIO), "The share of the premium that reinstates the whole limit."),
            Field("reinstatements", kinds.or_nil(kinds.whole(0, 100)), "How many the treaty has."),
            _SETTLED,
            _CONTRACT_GROUP,
            key="name",
        ),
        About(say("Reinstatement premiums"), holds_selections=True, is_dated=True),
    ] = None
    profit_commission: Annotated[
        Table | None,
        table(
            _NAME,
            Field("premium", kinds.SIZE, "Earned."),
            Field("loss_ratio", kinds.RATIO),
            Field("expense_ratio", kinds.SHARE, "The allowance taken before profit."),
            Field("share", kinds.SHARE, "Of the profit."),
            _SETTLED,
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
        Reader(_dpae, "an amount, or one for each group", kind=kinds.SIZE),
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
        varying(kinds.SHARE, "line"),
        About(say("Invested share of the unearned premium"), step="patterns", turn=2, basis="notes_and_bridge"),
    ] = None
    """The share of the UPR that has been received, where the discount rate ignores instalments. Default: 100%."""
    discount_maintenance: Annotated[
        Flag,
        About(say("Discounting of maintenance expenses"), step="expenses", turn=2),
    ] = False
    """Whether maintenance expenses are discounted, from the average accident date."""
    maintenance: Annotated[Maintenance | None, About(say("Maintenance expenses"), step="expenses")] = None
    margins: Annotated[PremiumMargins, About(basis="notes_and_bridge")] = PremiumMargins()
    other: OtherLiabilities = OtherLiabilities()
    events: Annotated[
        Table | None,
        _EVENTS,
        About(say("Subsequent events"), on_roll="remove", to_do="list the new subsequent events"),
    ] = None
    """Subsequent events, with the actuary's answers to the note's three questions."""
