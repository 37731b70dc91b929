"""Assets, the discount rate and duration, following Duration Considerations (217027) and Discounting, section 4."""

from aareport.chapters.duration.assets import holdings
from aareport.chapters.duration.liabilities import approximations, claims, combined, findings, premium, summary
from aareport.chapters.duration.mct import insurance_risk, interest_rate
from aareport.chapters.duration.rates import cash_flows, matching, portfolio_yield, risk_free, supporting
from aareport.chapters.worked.bond import case, worked_example
from aareport.chapters.worked.liability import liability_case, worked_liability

STEPS = (
    summary,
    holdings,
    worked_example,
    supporting,
    portfolio_yield,
    risk_free,
    cash_flows,
    matching,
    claims,
    worked_liability,
    premium,
    approximations,
    combined,
    interest_rate,
    insurance_risk,
    findings,
)
__all__ = ["STEPS", "case", "holdings", "liability_case"]  # besides the steps: what notebooks and other chapters use
