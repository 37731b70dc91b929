"""The liabilities under IFRS 17."""

from aareport.chapters.ifrs17.bridges import claims_bridge, coverage_bridge, group_bridge
from aareport.chapters.ifrs17.changes import group_roll_forward, roll_forward
from aareport.chapters.ifrs17.contract_groups import general_model, loss_release
from aareport.chapters.ifrs17.contracts import coverage, eligibility, portfolios
from aareport.chapters.ifrs17.group import group_claims, group_coverage, totals
from aareport.chapters.ifrs17.liabilities import findings, incurred, summary
from aareport.chapters.ifrs17.rate_risk import durations
from aareport.chapters.ifrs17.rates import curves
from aareport.chapters.ifrs17.risk import risk_adjustment
from aareport.chapters.worked.incurred import worked_example
from aareport.chapters.worked.incurred_case import case

STEPS = (
    summary,
    curves,
    incurred,
    risk_adjustment,
    worked_example,
    eligibility,
    coverage,
    group_claims,
    group_coverage,
    totals,
    general_model,
    loss_release,
    portfolios,
    roll_forward,
    group_roll_forward,
    durations,
    claims_bridge,
    coverage_bridge,
    group_bridge,
    findings,
)
__all__ = ["STEPS", "case"]
