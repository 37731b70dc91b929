"""Settings for unpaid claims. A parameter set gives them under `claims`."""

from dataclasses import replace
from typing import Annotated

from aareport.inputs import kinds, labelled, usual
from aareport.inputs.about import About
from aareport.inputs.settings import Section, either, one, several, table, varying
from aareport.inputs.tables import Field, Table, dash_is_empty, optional, sparse
from aareport.inputs.varying import Varying
from aareport.reserving.averages import AVERAGES
from aareport.reserving.layouts import ALAE, CLAIMS, COUNTS, SALVAGE, triangles_of
from aareport.reserving.methods import DEVELOPMENT_METHODS, METHODS
from aareport.words import say

_METHOD = kinds.choice(*METHODS)
LINE = Field("line", kinds.LINE)
ACCIDENT_YEAR = Field("accident_year", labelled.YEAR, "Named by the calendar year in which it ends.")
_MONTHS = kinds.whole(1, 1800, "an age in months", time_unit="months").usually()
AGE = Field("age", labelled.Age(**vars(_MONTHS)), "Months since the accident year began.")
_UNPAID = table(
    LINE,
    ACCIDENT_YEAR,
    optional("gross", usual.AMOUNT, "Give two of the three. Gross or net alone means no reinsurance."),
    optional("ceded", usual.AMOUNT),
    optional("net", usual.AMOUNT),
    sparse("paid", usual.CLAIMS, "Net, to date, for the loss ratio exhibit."),
    sparse("earned_premium", usual.CLAIMS, "Net, for the same."),
    sparse("gross_case", usual.AMOUNT, "The case reserves in the gross amount, for ULAE and the split of IBNR."),
    key="line accident_year",
)
_BASIS = sparse("basis", kinds.choice("gross", "net", "ceded"), "Empty: both that the line has.")
_FROM_AGE = Field("age", labelled.FromAge(**vars(_MONTHS)), "The age that the factor develops from, in months.")
_MONEY = kinds.Numeric("an amount", is_limit=True).usually(-1000, 1000, of=usual.LIABILITIES)
REASON = sparse("reason", kinds.TEXT, "The report prints it beside the selection.")
_FACTORS = table(
    LINE,
    _FROM_AGE,
    Field(
        "factor",
        kinds.FACTOR.usually(),
        "To the next age that has a row, or to the triangle's next age if that is sooner.",
    ),
    sparse("measure", kinds.ANY_MEASURE, "Empty: paid."),
    _BASIS,
    REASON,
    key="line basis measure age",
)
_EXCLUDE = table(
    LINE,
    ACCIDENT_YEAR,
    _FROM_AGE,
    sparse("measure", kinds.ANY_MEASURE, "Empty: every one."),
    _BASIS,
    REASON,
    key="line basis measure accident_year age",
)
_SELECTIONS = table(
    LINE,
    ACCIDENT_YEAR,
    sparse("method", _METHOD, "Give this or `ultimate`. A year may have a row for each of several methods."),
    sparse("weight", usual.ANY_SHARE, "A year's weights add to 100%. All empty: equal."),
    sparse(
        "ultimate", _MONEY, "Without ULAE, or any ALAE and salvage that are valued apart.", about=About(is_dated=True)
    ),
    _BASIS,
    REASON,
    key="line basis accident_year method",
)
_ADJUSTMENTS = table(
    LINE,
    ACCIDENT_YEAR,
    sparse("on_level", usual.ADJUSTMENT, "Brings the year's premium to one level of rates. Give this or the next."),
    sparse(
        "rate_change",
        kinds.or_nil(kinds.Numeric("a change such as 5%", -0.9, 9, 0.9).usually(-0.5, 0.5)),
        "On all the premium earned in the year.",
    ),
    sparse("trend_factor", usual.ADJUSTMENT, "Brings its claims to one level of costs, in place of a yearly trend."),
    sparse("reform", usual.ADJUSTMENT, "Brings its claims to one level of law and benefits."),
    sparse("initial_ultimate", _MONEY, "For a derived loss ratio, in place of the methods' estimate."),
    sparse(
        "weight",
        kinds.or_nil(kinds.Numeric("a weight of 0 or more", 0, 1e15, 1e15).usually()),
        "In a derived loss ratio. 0 leaves it out.",
    ),
    sparse(
        "ultimate_count",
        kinds.Numeric("a number of claims above 0", 1e-9).usually(unit="count"),
        "In place of the developed count.",
    ),
    _BASIS,
    key="line basis accident_year",
)
_TREATIES = table(
    LINE,
    sparse("accident_year", labelled.YEARS, "Or a range of years. Empty: every year without a row of its own."),
    sparse(
        "retention",
        kinds.LIMIT.usually(0, 100, of=usual.LIABILITIES),
        "On each claim of `claims.large_claims`. Empty: no such cover.",
    ),
    sparse(
        "limit", kinds.LIMIT.usually(0.02, 200, of="retention"), "The most that is ceded of each claim. Empty: none."
    ),
    sparse(
        "excess_ibnr",
        usual.size(1),
        "To be ceded on claims that are not listed yet. Required with `retention`.",
        about=About(holds_selections=True),
    ),
    dash_is_empty(sparse("quota_share", usual.SHARE, "The share ceded of what is then left. Empty: no such cover.")),
    sparse(
        "stop_loss",
        kinds.LIMIT.usually(0, 100, of=usual.LIABILITIES),
        "The most that is then retained of the year. Empty: no such cover.",
    ),
    sparse(
        "stop_loss_limit",
        kinds.LIMIT.usually(0, 100, of=usual.LIABILITIES),
        "The most that the stop loss pays. Empty: none.",
    ),
    key="line accident_year",
)
_LARGE_CLAIMS = table(
    LINE,
    ACCIDENT_YEAR,
    Field("claim", kinds.TEXT, "Its number. The report never shows it."),
    Field("paid", usual.SIZE, "Gross, to date."),
    Field("reported", usual.SIZE, "Paid plus its case reserve."),
    optional("ultimate", usual.size(5, of="reported"), "Default: `reported`."),
    replace(
        sparse("accident_date", kinds.DATE, "Where a layer on losses occurring covers a part of its accident year."),
        only_with="reinsurance",
    ),
    replace(
        sparse("policy_date", kinds.DATE, "The day that its policy began, for such a layer on risks attaching."),
        only_with="reinsurance",
    ),
    key="line accident_year claim",
)


class _Component(Section):
    method: Annotated[
        Varying[str] | None,
        varying(kinds.choice("chain_ladder", "ratio", "additive_ratio"), "line basis"),
        About(step="estimates", turn=4),
    ] = None
    """Develop the amounts; or their ratio to paid claims, by factors or by differences. Default: `chain_ladder`."""
    ratio: Annotated[
        Varying[float] | None,
        varying(kinds.RATIO.usually(0, 1), "line year basis"),
        About(step="estimates", turn=4),
    ] = None
    """A selected ratio to ultimate claims, in place of the method's."""
    ceded: Annotated[
        Varying[str] | None,
        varying(kinds.choice("pro_rata", "none"), "line"),
        About(step="estimates", turn=4),
    ] = None
    """The reinsurers' share. Required where a line has reinsurance, and these triangles have one basis."""


class Salvage(_Component):
    """Salvage and subrogation, where the claims' triangles are before them. What is still to come is deducted."""

    triangles: Annotated[Table, triangles_of(SALVAGE)]


class Alae(_Component):
    """Allocated adjustment expenses, where the claims' triangles leave them out. What is unpaid is added."""

    triangles: Annotated[Table, triangles_of(ALAE)]


class DerivedLossRatio(Section):
    """How `expected_loss_ratio: derived` is found from a line's own years, at the levels of `claims.adjustments`."""

    trend: Annotated[Varying[float] | None, varying(usual.TREND, "line basis")] = None
    """The yearly trend in loss ratios. Required unless the line has a `trend_factor`."""
    average: Annotated[Varying[str] | None, varying(kinds.choice("simple", "volume", "medial"), "line")] = None
    """Of the years' ratios. Default: `simple`."""
    methods: Annotated[
        Varying[tuple[str, ...]] | None,
        varying(several(kinds.choice(*DEVELOPMENT_METHODS)), "line"),
    ] = None
    """Their mean is each year's initial ultimate. Default: the chain ladders that the data allows."""


class ClaimsData(Section):
    """The triangles, and what bears on how they are read."""

    triangles: Annotated[Table | None, triangles_of(CLAIMS), About(say("Claims triangles"))] = None
    """One row for each cell. [Inputs](inputs.md#triangles) has the other layouts."""
    counts: Annotated[Table | None, triangles_of(COUNTS), About(say("Claim counts"))] = None
    """Triangles of claim counts, in the layouts of `triangles`. Without a `basis` they serve both."""
    earned_premium: Annotated[
        Table | None,
        table(LINE, ACCIDENT_YEAR, Field("earned_premium", usual.CLAIMS), _BASIS, key="line basis accident_year"),
        About(say("Earned premium")),
    ] = None
    """For triangles that have no such column."""
    diagonals: Annotated[
        str,
        one(kinds.choice("year_end", "valuation_date", "mixed")),
        About(say("Dates of the diagonals")),
    ] = "year_end"
    """When in each year the triangles stand. `mixed` is at year-ends, but for the latest, at the valuation date."""
    interim: Annotated[
        Varying[str] | None,
        varying(kinds.choice("interpolate", "hold"), "line"),
        About(say("Method between year-ends")),
    ] = None
    """With `mixed` diagonals: interpolate the pattern, or hold the last year-end's ultimates. Default: the first."""
    exclude: Annotated[
        Table | None,
        _EXCLUDE,
        About(say("Excluded link ratios"), step="estimates", turn=3, is_listed=False),
    ] = None
    """Link ratios that are left out of every average, of Mack's model and of the bootstrap."""
    salvage: Annotated[Salvage | None, About(say("Salvage and subrogation"))] = None
    alae: Annotated[Alae | None, About(say("Allocated adjustment expenses"))] = None
    treaties: Annotated[Table | None, _TREATIES, About(say("Reinsurance treaties"), holds_selections=True)] = None
    """Terms that give a line's net claims from its gross triangles."""


class Reserving(ClaimsData):
    """The data, methods and selections that give the undiscounted unpaid claims."""

    unpaid: Annotated[Table | None, _UNPAID, About(say("The actuary’s own estimates"), is_dated=True)] = None
    """The actuary's own undiscounted estimates. A row replaces the triangles' estimate for its line and year."""
    method: Annotated[
        Varying[tuple[str, ...]] | None,
        varying(several(_METHOD), "line year basis age"),
        About(say("Reserving method"), step="estimates", if_absent=say("Chain ladder")),
    ] = None
    """The selected method; a list takes their mean. Default: the paid chain ladder, or without one the reported."""
    selections: Annotated[
        Table | None,
        _SELECTIONS,
        About(say("Selected methods and ultimates"), step="estimates", turn=3, is_listed=False),
    ] = None
    """Weighted methods, or an ultimate, for single accident years. They replace `method`."""
    expected_loss_ratio: Annotated[
        Varying[float | str] | None,
        varying(either(usual.LOSS_RATIO, ["derived"]), "line year basis"),
        About(say("Expected loss ratio"), step="estimates", if_absent=say("None")),
    ] = None
    """For the Bornhuetter-Ferguson, Benktander and expected loss ratio methods."""
    derived_loss_ratio: Annotated[
        DerivedLossRatio,
        About(say("Derived loss ratio"), step="estimates", turn=3),
    ] = DerivedLossRatio()
    adjustments: Annotated[
        Table | None,
        _ADJUSTMENTS,
        About(say("Rate changes and trends"), holds_selections=True),
    ] = None
    """For Cape Cod and derived loss ratios. A factor that a line has for one year, it needs for each."""
    average: Annotated[
        Varying[str] | None,
        varying(kinds.choice(*AVERAGES), "line basis measure"),
        About(say("Average of the link ratios"), step="estimates", if_absent=say("volume")),
    ] = None
    """How age-to-age factors are averaged. Default: `volume`."""
    periods: Annotated[
        Varying[int | str] | None,
        varying(either(kinds.whole(1, 150).usually(unit="years"), ["all"]), "line basis measure"),
        About(say("Years in the average"), step="estimates", if_absent=say("All")),
    ] = None
    """How many of the latest diagonals are averaged. Default: `all`."""
    factors: Annotated[
        Table | None,
        _FACTORS,
        About(say("Selected development factors"), step="estimates", is_listed=False),
    ] = None
    """Selected age-to-age factors, which replace the averages."""
    tail: Annotated[
        Varying[float | str] | None,
        varying(
            either(kinds.FACTOR.usually(0.8, kinds.FACTOR.high), ["exponential", "inverse_power"]), "line basis measure"
        ),
        About(say("Tail factor"), step="estimates", if_absent=say("None")),
    ] = None
    """Development after the last age, as a factor or a fitted curve. Default: none."""
    tail_horizon: Annotated[
        Varying[int] | None,
        varying(kinds.whole(1, 100).usually(unit="years"), "line basis measure"),
        About(say("Horizon of the fitted tail"), step="estimates", turn=2),
    ] = None
    """The years after the last age over which a fitted curve runs. Default: 100."""
    tail_years: Annotated[
        Varying[int] | None,
        varying(kinds.whole(1, 100).usually(1, 25, unit="years"), "line basis"),
        About(say("Years over which the tail is paid"), step="patterns", turn=2),
    ] = None
    """The years over which the tail is paid, evenly. Default: 1, or a fitted tail's own curve."""
    bf_floor: Annotated[
        Varying[bool] | None,
        varying(kinds.YES_NO, "line basis measure"),
        About(say("Floor on the Bornhuetter-Ferguson method"), step="estimates", turn=3),
    ] = None
    """Whether Bornhuetter-Ferguson, Benktander and Cape Cod take a factor to ultimate below 1 as 1. Default: no."""
    cape_cod_trend: Annotated[float, one(usual.TREND), About(say("Cape Cod trend"), step="estimates")] = 0.0
    """The yearly trend in loss ratios, for the Cape Cod method."""
    cape_cod_decay: Annotated[float, one(usual.SHARE), About(say("Cape Cod decay"), step="estimates")] = 1.0
    """The weight kept for each year of distance, for the Cape Cod method."""
    severity_trend: Annotated[
        Varying[float] | None,
        varying(usual.TREND, "line basis"),
        About(say("Severity trend"), step="estimates", turn=3),
    ] = None
    """The yearly trend in average case reserves, for `reported_berquist_sherman`."""
    settlement_curve: Annotated[
        Varying[str] | None,
        varying(kinds.choice("linear", "exponential"), "line"),
        About(say("Curve for rates of settlement"), step="estimates", turn=3),
    ] = None
    """How `paid_berquist_sherman` interpolates paid claims in closed counts. Default: `linear`."""
    large_claims: Annotated[Table | None, _LARGE_CLAIMS, About(say("Large claims"), is_dated=True)] = None
    """The claims that reach, or may reach, a treaty's `retention`."""
