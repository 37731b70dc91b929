"""Claim liabilities, following the CIA's educational note Discounting (205052)."""

from aareport.chapters.discounting.assumptions import margins, patterns, rates
from aareport.chapters.discounting.development import factors, triangles
from aareport.chapters.discounting.diagnostics import back_test, case_and_ibnr, indications, link_ratios, ratios
from aareport.chapters.discounting.results import external, findings, liabilities, payments, summary
from aareport.chapters.discounting.selections import methods
from aareport.chapters.discounting.structured_settlements import settlements
from aareport.chapters.discounting.uncertainty import standard_errors
from aareport.chapters.discounting.unpaid_claims import unpaid
from aareport.chapters.worked.claims import worked_example
from aareport.chapters.worked.claims_case import case

STEPS = (
    summary,
    unpaid,
    case_and_ibnr,
    triangles,
    factors,
    methods,
    standard_errors,
    indications,
    ratios,
    link_ratios,
    back_test,
    patterns,
    settlements,
    payments,
    rates,
    margins,
    liabilities,
    worked_example,
    external,
    findings,
)
__all__ = ["STEPS", "case"]
