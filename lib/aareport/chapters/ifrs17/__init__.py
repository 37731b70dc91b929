"""The liabilities under IFRS 17."""

from aareport.chapters.ifrs17.changes import claims_bridge, coverage_bridge, durations, roll_forward
from aareport.chapters.ifrs17.contracts import coverage, eligibility, portfolios
from aareport.chapters.ifrs17.group import group_bridge, group_claims, group_coverage, group_roll_forward, totals
from aareport.chapters.ifrs17.liabilities import curves, findings, incurred, risk_adjustment, summary

STEPS = (
    *(summary, curves, incurred, risk_adjustment, eligibility, coverage),
    *(group_claims, group_coverage, totals, portfolios),
    *(roll_forward, group_roll_forward, durations, claims_bridge, coverage_bridge, group_bridge, findings),
)
