"""The chapters of the report, in order."""

from dataclasses import dataclass

from aareport.chapters import data, discounting, introduction
from aareport.chapters.steps import Step
from aareport.exhibits import Block
from aareport.valuation import Valuation


@dataclass(frozen=True)
class Chapter:
    """`name` is that of its notebook. It is in the report if the parameter set has any of `sections`."""

    name: str
    steps: tuple[Step, ...]
    sections: tuple[str, ...] = ()
    appendix: bool = False


CHAPTERS = (
    Chapter("introduction", introduction.STEPS),
    Chapter("discounting", discounting.STEPS, ("claims",)),
    Chapter("data", data.STEPS, appendix=True),
)


def chapters_of(v: Valuation) -> list[Chapter]:
    return [c for c in CHAPTERS if not c.sections or any(getattr(v.params, name) for name in c.sections)]


def all_blocks(v: Valuation) -> list[Block]:
    """What the notebooks would show, without running them."""
    return [block for chapter in chapters_of(v) for step in chapter.steps for block in step(v)]
