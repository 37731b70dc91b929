"""The settings of the IFRS 17 curves: the company's own, the reference curves, and a reference portfolio."""

from typing import Annotated, Any

from aareport.finance import Curve
from aareport.ifrs17.oci_settings import OciOption
from aareport.inputs import kinds, usual
from aareport.inputs.about import About
from aareport.inputs.curves import TERM
from aareport.inputs.settings import Rate, Reader, Section, curve_table, either, keyed, one, table
from aareport.inputs.sources import Reading
from aareport.inputs.tables import Field, Table, optional
from aareport.inputs.value_or_table import value_or
from aareport.words import say

REFERENCE_CURVES = ("liquid", "illiquid")
TOP_DOWN = "top_down"
FROM_PORTFOLIO = "reference_portfolio"
ByTerm = float | Curve | Table


def _by_term(kind: kinds.Numeric, usual_kind: kinds.Numeric, column: str, expected: str) -> Reader:
    """One value; or values by term, as a mapping or as a table that has them in `column`."""
    value_or_table = value_or(kind, table(TERM, Field(column, usual_kind), key="term"))

    def read(node: Any, reading: Reading) -> Any:
        if isinstance(node, dict) and node and "file" not in node:
            by_term = dict(sorted(keyed(kinds.YEARS, kind).read(node, reading).items()))
            return Curve(tuple(by_term), tuple(by_term.values()))
        return value_or_table.read(node, reading)

    return Reader(read, expected, {}, value_or_table.spec, usual_kind)


def _spreads(column: str) -> Reader:
    return _by_term(kinds.SPREAD, usual.SPREAD, column, "a rate; or rates by term, as a mapping or a table")


_RATES = value_or(
    kinds.RATE,
    curve_table(
        optional("spot_rate", kinds.RATE, "Annual effective. Give this or the next."),
        optional("forward_rate", kinds.RATE, "Annual effective, from the term before to this one."),
    ),
)
_SPOT_RATES = curve_table(Field("spot_rate", kinds.RATE, "Annual effective, unless `compounding` says otherwise."))
_CURVE = either(_RATES, (*REFERENCE_CURVES, TOP_DOWN))
PREMIUM = either(_spreads("illiquidity_premium"), (FROM_PORTFOLIO,))
_SHARES = _by_term(kinds.SHARE, usual.SHARE, "share", "a share; or shares by term, as a mapping or a table")
_PAR_YIELDS = table(
    TERM,
    Field("canada", kinds.RATE, "With annual coupons, as the others are."),
    Field("provincial", kinds.RATE),
    Field("corporate_a", kinds.RATE, about=About(say("Corporate A"))),
    Field("corporate_bbb", kinds.RATE, about=About(say("Corporate BBB"))),
    key="term",
)


class ReferenceCurves(Section):
    """The CIA's [reference curves](ifrs17-curves.md#the-reference-curves): as published, or built from par yields."""

    liquid: Annotated[Table | None, _SPOT_RATES, About(say("Liquid reference curve"), is_dated=True)] = None
    """As published."""
    illiquid: Annotated[Table | None, _SPOT_RATES, About(say("Illiquid reference curve"), is_dated=True)] = None
    """As published."""
    observable_term: Annotated[float | None, one(usual.TERM), About(say("End of the observable period"))] = None
    """In years, for the published curves. For those that are built, it is the last term of `par_yields`."""
    par_yields: Annotated[
        Table | None, _PAR_YIELDS, About(say("Par yields for the reference curves"), is_dated=True)
    ] = None
    """To build both curves. It needs all of the settings below."""
    provincial_share: Annotated[
        ByTerm | None, _SHARES, About(say("Share of the provincial spread in the liquid curve"))
    ] = None
    corporate_share: Annotated[
        ByTerm | None, _SHARES, About(say("Share of the corporate spread in the illiquid curve"))
    ] = None
    """Linear between its terms, and flat outside them."""
    weight_of_a: Annotated[
        float | None, one(usual.SHARE), About(say("Weight of A-rated bonds in the corporate yield"))
    ] = None
    """The rest is on BBB."""
    constant: Annotated[float | None, one(usual.SPREAD), About(say("Constant added to the illiquid curve"))] = None
    ultimate_term: Annotated[float | None, one(usual.TERM), About(say("Ultimate term of the reference curves"))] = None
    """The term at which each spot rate reaches its ultimate rate, in a straight line."""
    ultimate_liquid: Annotated[Rate | None, About(say("Ultimate rate of the liquid curve"))] = None
    """With its illiquidity premium."""
    ultimate_illiquid: Annotated[Rate | None, About(say("Ultimate rate of the illiquid curve"))] = None
    """With its illiquidity premium."""


class ReferencePortfolio(Section):
    """[A portfolio](ifrs17-curves.md#a-reference-portfolio) that gives an illiquidity premium, or a top-down curve."""

    spot_rates: Annotated[Table, _SPOT_RATES, About(say("Spot rates of the reference portfolio"))]
    risk_free: Annotated[
        float | Table | None, _RATES, About(say("Risk-free rates at the date of the reference portfolio"))
    ] = None
    """For a premium, where the portfolio was priced at another date. Default: `ifrs17.curve`."""
    expected_credit_loss: Annotated[
        ByTerm, _spreads("rate"), About(say("Expected credit loss of the reference portfolio"))
    ]
    """As a yearly rate."""
    unexpected_multiple: Annotated[
        float,
        one(kinds.Numeric("a multiple from 0 to 100", 0, 100).usually(0, 5, unit="factor")),
        About(say("Unexpected credit loss, as a multiple of the expected")),
    ]
    """The premium for unexpected credit losses, as a multiple of the expected loss. It may be 0."""
    market_risk: Annotated[ByTerm, _spreads("rate"), About(say("Market risk of the reference portfolio"))]
    """The part of the yield that pays for market risk, and for anything else that the contracts lack. It may be 0."""


class CurveSettings(Section):
    """The settings of the section `ifrs17` that give its curves."""

    curve: Annotated[float | Table | str, _CURVE, About(say("IFRS 17 yield curve"), step="ifrs17_curve", is_dated=True)]
    """The yield curve, before the illiquidity premium. A reference curve, or one that is top-down, has its own."""
    coverage_curve: Annotated[
        float | Table | str | None,
        _CURVE,
        About(say("Yield curve for remaining coverage"), step="ifrs17_curve", turn=2, is_dated=True),
    ] = None
    """The same for remaining coverage. Default: `curve`."""
    illiquidity_premium: Annotated[
        ByTerm | str | None,
        PREMIUM,
        About(say("Illiquidity premium"), step="ifrs17_curve", if_absent=say("None")),
    ] = None
    """Added to the spot rates; linear between its terms, and flat outside them."""
    coverage_illiquidity_premium: Annotated[
        ByTerm | str | None,
        PREMIUM,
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
    reference_curves: Annotated[ReferenceCurves | None, About(say("Reference curves"), step="ifrs17_curve", turn=2)] = (
        None
    )
    reference_portfolio: Annotated[
        ReferencePortfolio | None, About(say("Reference portfolio"), step="ifrs17_curve", turn=2)
    ] = None
    oci_option: Annotated[OciOption | None, About(say("OCI option"))] = None
    """Default: all of the finance expense is in profit or loss."""
