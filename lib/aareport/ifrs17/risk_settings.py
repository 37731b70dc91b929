"""Settings for the risk adjustment."""

from typing import Annotated

from aareport.inputs import kinds, usual
from aareport.inputs.about import About
from aareport.inputs.settings import (
    Section,
    either,
    one,
    table,
    varying,
)
from aareport.inputs.tables import Field, Table, optional
from aareport.inputs.value_or_table import value_or
from aareport.inputs.varying import Varying
from aareport.words import say

KEY = "ifrs17.risk_adjustment"
# The settings that only one method of risk adjustment uses.
METHOD_SETTINGS = {
    "margin": ("margin", "net_margin"),
    "quantile": ("confidence", "measure"),
    "cost_of_capital": ("capital_ratio", "net_capital_ratio", "capital", "cost_rate", "cost_timing"),
}
LEVEL = kinds.Numeric("a level from 50% to 99.9%", 0.5, 0.999, 1).usually(0.5, 0.97)
_CORRELATION = kinds.Numeric("a correlation from -100% to 100%", -1, 1, 1).usually(0, 1)
_PAIRS = table(
    Field("line", kinds.LINE),
    Field("other_line", kinds.LINE),
    Field("correlation", kinds.or_nil(_CORRELATION)),
    key="line other_line",
)
_CAPITAL_RATIO = varying(kinds.RATIO.usually(0.05, 1.5), "line")
_CV = varying(either(kinds.RATIO.usually(threshold="cvs"), ["triangle"]), "line")
_CAPITAL = table(
    Field("year", kinds.whole(1, 150).usually(unit="count"), "1 for the twelve months after the valuation date."),
    Field("capital", usual.size(2), "Held through that year, for the gross claims that are projected here."),
    optional("net_capital", usual.size(1, of="capital"), "The same after reinsurance, for `gross_less_net`."),
    key="year",
)


class RiskAdjustment(Section):
    """The risk adjustment for non-financial risk."""

    method: Annotated[str, one(kinds.choice("margin", "quantile", "cost_of_capital"))] = ""
    """How it is set for P&C contracts, which need it."""
    margin: Annotated[
        Varying[float] | None,
        varying(usual.RISK_MARGIN, "line year"),
    ] = None
    """For `margin`: a share of the present value."""
    confidence: Annotated[float | None, one(LEVEL)] = None
    """For `quantile`: the level of the VaR or CTE."""
    measure: Annotated[str, one(kinds.choice("var", "cte"))] = "var"
    """For `quantile`."""
    capital_ratio: Annotated[Varying[float] | None, _CAPITAL_RATIO] = None
    """For `cost_of_capital`: capital, as a share of the present value of the remaining payments."""
    capital: Annotated[Table | None, _CAPITAL, About(say("Run-off of capital"), is_dated=True)] = None
    """For `cost_of_capital`, in place of `capital_ratio`: the capital in each year, until there is none."""
    cost_rate: Annotated[float | None, one(usual.LOAD)] = None
    """For `cost_of_capital`: the yearly cost of that capital."""
    cost_timing: Annotated[
        str, one(kinds.choice("year_end", "year_start")), About(say("Timing of the cost of capital"))
    ] = "year_end"
    """For `cost_of_capital`: when each year's cost is paid."""
    distribution: Annotated[str, one(kinds.choice("mack", "bootstrap"))] = "mack"
    """The source of each line's variability, from its paid triangle."""
    cv: Annotated[
        Varying[float | str] | None,
        _CV,
        About(say("Coefficient of variation"), varies_by_benefit=True),
    ] = None
    """A coefficient of variation, in place of the triangle's. A group benefit takes that of its name, or of `group`."""
    correlation: Annotated[float | Table | None, value_or(_CORRELATION, _PAIRS)] = None
    """Between lines: one for all pairs, or a row for each. `quantile` needs it; otherwise the default is 100%."""
    simulations: Annotated[int, one(kinds.whole(1000, 20_000).usually(unit="count"))] = 10_000
    """For the bootstrap. With 10,000, a coefficient of variation is good to about 1% of itself."""
    seed: Annotated[int, one(kinds.whole(0, 10**9).usually(unit="number"))] = 1
    """For the bootstrap."""
    ceded_method: Annotated[
        str, one(kinds.choice("pro_rata", "gross_less_net")), About(say("Method for the risk transferred"))
    ] = "pro_rata"
    """For P&C claims: the gross share of the ceded present value, or the gross risk adjustment less a net one."""
    net_margin: Annotated[
        Varying[float] | None, varying(usual.RISK_MARGIN, "line year"), About(say("Net risk adjustment margin"))
    ] = None
    """For `gross_less_net` by `margin`: a share of each reinsured line's net present value."""
    net_capital_ratio: Annotated[Varying[float] | None, _CAPITAL_RATIO, About(say("Net capital ratio"))] = None
    """For `gross_less_net` with `capital_ratio`: the same for each reinsured line's net payments."""
    net_cv: Annotated[Varying[float | str] | None, _CV, About(say("Net coefficient of variation"))] = None
    """Of a reinsured line's net claims, for their confidence level and for `gross_less_net` by `quantile`."""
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
