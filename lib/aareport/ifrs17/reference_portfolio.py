"""A reference portfolio's yield, less what it pays for credit and market risk (IFRS 17.B80 to B85)."""

from dataclasses import dataclass

import numpy as np

from aareport.finance import Curve, Floats
from aareport.finance.yields import YieldCurve
from aareport.ifrs17.curve_settings import ReferencePortfolio
from aareport.ifrs17.points import at_terms, points


@dataclass(frozen=True, eq=False)
class PortfolioYields:
    """The portfolio's spot rates and the deductions from them, by term."""

    terms: Floats
    spot_rates: Floats
    expected_credit_loss: Floats
    unexpected_credit_loss: Floats
    market_risk: Floats

    @property
    def top_down(self) -> Curve:
        """The spot rates, less credit and market risk."""
        rates = self.spot_rates - self.expected_credit_loss - self.unexpected_credit_loss - self.market_risk
        return Curve(tuple(self.terms.tolist()), tuple(rates.tolist()))

    def illiquidity_premium(self, risk_free: YieldCurve) -> Curve:
        """What the top-down rates have above the risk-free ones of the same date."""
        premium = np.array(self.top_down.rates) - risk_free.base_rates(self.terms)
        return Curve(self.top_down.terms, tuple(premium.tolist()))


def portfolio_yields(section: ReferencePortfolio) -> PortfolioYields:
    """The yields and the deductions at each of the portfolio's terms."""
    portfolio = points(section.spot_rates)
    terms = np.array(portfolio.terms)
    expected_credit_loss = at_terms(section.expected_credit_loss, terms)
    return PortfolioYields(
        terms=terms,
        spot_rates=np.array(portfolio.rates),
        expected_credit_loss=expected_credit_loss,
        unexpected_credit_loss=expected_credit_loss * section.unexpected_multiple,
        market_risk=at_terms(section.market_risk, terms),
    )
