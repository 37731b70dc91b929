"""Claim liabilities, following the CIA's educational note Discounting (205052)."""

from aareport.chapters.discounting.assumptions import margins, patterns, rates
from aareport.chapters.discounting.results import external, findings, liabilities, payments, summary
from aareport.chapters.discounting.ultimates import factors, methods, standard_errors, triangles, unpaid

STEPS = (
    *(summary, unpaid, triangles, factors, methods, standard_errors),
    *(patterns, payments, rates, margins, liabilities, external, findings),
)
