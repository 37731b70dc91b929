"""The executive summary: the liabilities, why they moved, how the last estimate held up, and what needs attention."""

from aareport.chapters.summary.attention import findings
from aareport.chapters.summary.causes import movement
from aareport.chapters.summary.changed import assumptions
from aareport.chapters.summary.story import results, runoff

STEPS = (results, movement, runoff, assumptions, findings)
__all__ = ["STEPS", "assumptions", "findings", "movement", "results", "runoff"]
