"""The runoff of claim liabilities, following the CIA's educational note 203023."""

from aareport.chapters.runoff.income import allocation
from aareport.chapters.runoff.results import findings, reconciliation, summary
from aareport.chapters.runoff.tables import history
from aareport.chapters.runoff.yearly import components, emergence, one_year, present_values
from aareport.chapters.worked.runoff import case, worked_example

STEPS = (
    summary,
    emergence,
    one_year,
    worked_example,
    present_values,
    components,
    history,
    allocation,
    reconciliation,
    findings,
)
__all__ = ["STEPS", "case"]
