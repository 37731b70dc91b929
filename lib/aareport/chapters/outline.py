"""The chapters of the report, in order."""

from dataclasses import dataclass

from aareport.chapters import data, discounting, duration, group, introduction, premium, runoff
from aareport.chapters.steps import Step
from aareport.exhibits import Block
from aareport.valuation import Valuation


@dataclass(frozen=True)
class Chapter:
    """`name` is that of its notebook. It is in the report if the valuation has the result `needs`."""

    name: str
    steps: tuple[Step, ...]
    needs: str = ""
    appendix: bool = False


CHAPTERS = (
    Chapter("introduction", introduction.STEPS),
    Chapter("discounting", discounting.STEPS, "claims"),
    Chapter("runoff", runoff.STEPS, "runoff"),
    Chapter("premium", premium.STEPS, "premium"),
    Chapter("duration", duration.STEPS, "duration"),
    Chapter("group", group.STEPS, "group"),
    Chapter("data", data.STEPS, appendix=True),
)


def chapters_of(v: Valuation) -> list[Chapter]:
    return [chapter for chapter in CHAPTERS if not chapter.needs or getattr(v, chapter.needs)]


def all_blocks(v: Valuation) -> list[Block]:
    """What the notebooks would show, without running them."""
    return [block for chapter in chapters_of(v) for step in chapter.steps for block in step(v)]
