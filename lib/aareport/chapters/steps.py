"""The steps of a chapter, each of which is one cell of its notebook."""

from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from typing import Any

from aareport.chapters.bases import basis_of
from aareport.exhibits import Block, Chart, Exhibit, Finding, Part
from aareport.exhibits.prose import SEVERITIES
from aareport.valuation import Valuation

Step = Callable[[Valuation], Part]
Blocks = Iterator[Block]


def step(needs: str = "") -> Callable[[Callable[..., Iterable[Block]]], Step]:
    """Makes a step from a generator of blocks, and gives each its basis and the report's unit.

    `needs` is a path of attributes and keys of the valuation, such as `claims.projection.developed`. The generator gets
    that value after the valuation; where the value is None or empty, the step shows nothing.
    """

    def decorate(blocks: Callable[..., Iterable[Block]]) -> Step:
        def run(v: Valuation) -> Part:
            value: Any = v
            for name in filter(None, needs.split(".")):
                value = value.get(name) if isinstance(value, dict) else getattr(value, name)
                if value is None or (hasattr(value, "__len__") and not len(value)):
                    return Part()
            return Part(_in_units(v, block) for block in (blocks(v, value) if needs else blocks(v)))

        run.__name__, run.__doc__ = blocks.__name__, blocks.__doc__
        return run

    return decorate


def _in_units(v: Valuation, block: Block) -> Block:
    if isinstance(block, Exhibit | Chart) and not block.basis:
        block = replace(block, basis=basis_of(block.id))
    if isinstance(block, Exhibit):
        return block.in_units(v.unit, v.params.report.decimals)
    if isinstance(block, Chart) and block.format == "money":
        return replace(block, unit=v.unit, format=f"money{v.params.report.decimals}")
    return block


def by_severity(findings: Iterable[Finding]) -> Blocks:
    yield from sorted(findings, key=lambda finding: SEVERITIES.index(finding.severity))
