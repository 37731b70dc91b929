"""Settings for discount rates and margins."""

from typing import Annotated

from aareport.finance import Curve
from aareport.inputs import kinds as k
from aareport.inputs.schema.assets import CLASS
from aareport.inputs.schema.base import CURVE, SPOT_CURVE, Rate, Section, either, keyed, one, several, table, varying
from aareport.inputs.tables import Field, Table, optional
from aareport.inputs.varying import Varying

_RATES = varying(CURVE, "line year", ["curve"])


class PortfolioYield(Section):
    """The yield of the supporting assets. This section shows it even where another rate is used."""

    method: Annotated[str, one(k.choice("irr", "weighted"))] = "irr"
    """The internal rate of return, or yields weighted by duration and book value."""


class MatchingModel(Section):
    """The cash flow matching model. This section shows it even where another rate is used."""

    reinvestment_rate: Rate
    liquidation_rate: Annotated[float | None, one(k.RATE)] = None
    """The market yield at which assets are sold. Required if cash runs short."""
    withdrawals: Annotated[dict[int, float] | str, either(keyed(k.YEAR, k.SIZE), ["derived"])] = "derived"
    """`derived` releases each year whatever later shortfalls do not need."""
    liabilities: Annotated[
        Table | None,
        table(
            Field("calendar_year", k.YEAR),
            Field("claims", k.AMOUNT),
            optional("premium", k.AMOUNT),
            key="calendar_year",
        ),
    ] = None
    """Net payments at each year-end. Default: the valuation's."""


class Discount(Section):
    """Discount rates for P&C liabilities, annual effective."""

    rate: Annotated[Varying[Curve] | str, either(_RATES, ["portfolio", "matching"])]
    """For net liabilities. In a list, the last rate carries on."""
    ceded_rate: Annotated[Varying[Curve] | str | None, either(_RATES, ["risk_free"])] = None
    """For ceded liabilities. Default: `rate`."""
    investment_expenses: Annotated[float | None, one(k.SPREAD)] = None
    """Deducted from a rate derived from the assets."""
    asset_classes: Annotated[tuple[str, ...], several(CLASS)] = ()
    """The classes that support the liabilities. Default: all."""
    government_curve: Annotated[Curve | None, SPOT_CURVE] = None
    """For `ceded_rate: risk_free`."""
    portfolio: PortfolioYield | None = None
    matching: MatchingModel | None = None


class MarginRanges(Section):
    """The usual ranges, as lowest and highest. A margin outside them draws a finding.

    The defaults are those of the 2005 note; later standards of practice widened them.
    """

    claims_development: Annotated[tuple[float, float], several(k.MARGIN, 2)] = (0.025, 0.15)
    reinsurance: Annotated[tuple[float, float], several(k.MARGIN, 2)] = (0.0, 0.15)
    investment_return: Annotated[tuple[float, float], several(k.SPREAD, 2)] = (0.005, 0.02)


class Margins(Section):
    """Margins for adverse deviations. Naming two bases makes the third PfAD their sum or difference."""

    claims_development: Annotated[Varying[float], varying(k.MARGIN, "line year basis")]
    """A share of the present value."""
    reinsurance: Annotated[Varying[float] | None, varying(k.MARGIN, "line year")] = None
    """A share of the ceded present value. Required where anything is ceded."""
    investment_return: Annotated[Varying[float], varying(k.SPREAD, "line year basis")]
    """A deduction from the discount rate."""
    ranges: MarginRanges = MarginRanges()
