"""The steps of a chapter, each of which is one cell of its notebook."""

import re
from collections.abc import Callable, Iterable, Iterator, Sized
from dataclasses import replace
from typing import Any

from aareport.chapters.bases import IFRS17, NOTES
from aareport.exhibits import Block, Chart, Exhibit, Finding, Part, Text
from aareport.exhibits.prose import SEVERITIES
from aareport.valuation import Valuation
from aareport.valuation.labels import setting_label
from aareport.words import capitalised, in_language, say, with_values

Step = Callable[[Valuation], Part]
Blocks = Iterator[Block]
_FILE = re.compile(r"\w\.(csv|txt|tsv|xls[xmb]?|ods|parquet|xml|md|yaml|ipynb)\b", re.I)


def step(
    *needs: str, of_inputs: bool = False, reporting_basis: str = "", is_filed: bool = False
) -> Callable[[Callable[..., Iterable[Block]]], Step]:
    """Makes a step from a generator of blocks, and gives each its basis and the report's unit.

    Each of `needs` is a path of attributes and keys of the valuation, such as `projection.developed`. The
    generator gets their values after the valuation; where any is None or empty, the step shows nothing.
    Only a step `of_inputs` keeps the advice of its findings, and the names of files.

    An exhibit or chart that states no basis of its own gets `reporting_basis`, or else that of the report.
    If the step `is_filed`, all its exhibits go into filing.csv.
    """

    def decorate(blocks: Callable[..., Iterable[Block]]) -> Step:
        def shown(v: Valuation) -> Blocks:
            values = []
            for path in needs:
                value = _follow(v, path)
                if value is None:
                    return
                values.append(value)
            for block in blocks(v, *values):
                if isinstance(block, Finding):
                    block = v.as_reported(block)
                    if not of_inputs:
                        block = for_readers(v, block)
                if isinstance(block, Exhibit | Chart) and not block.basis:
                    block = replace(block, basis=reporting_basis or _basis_of_report(v))
                if isinstance(block, Exhibit) and is_filed:
                    block = replace(block, is_filed=True)
                block = _in_units(v, block)
                yield _stamped(in_language(block, v.language))

        def run(v: Valuation) -> Part:
            return Part(shown(v))

        # Not functools.wraps, with which `help` would show the generator's arguments in place of `(v)`.
        for name in ("__module__", "__name__", "__qualname__", "__doc__"):
            setattr(run, name, getattr(blocks, name))
        run.__annotations__ = {}
        vars(run)["_one_by_one"] = shown
        return run

    return decorate


def one_by_one(step: Step, v: Valuation) -> Iterable[Block]:
    """A step's blocks, each made only when it is asked for, so that a search can stop at the one that it wants."""
    return getattr(step, "_one_by_one", step)(v)


def _follow(v: Valuation, path: str) -> Any:
    """The value at the end of a path, or None where anything on the way is None or empty."""
    value: Any = v
    for name in path.split("."):
        value = value.get(name) if isinstance(value, dict) else getattr(value, name)
        if value is None or (isinstance(value, Sized) and not len(value)):
            return None
    return value


def _stamped(block: Block) -> Block:
    if isinstance(block, Exhibit | Chart | Text):
        return replace(block, stamp=block.identity)
    return block


def _basis_of_report(v: Valuation) -> str:
    if v.params.is_ifrs17:
        return IFRS17
    return NOTES


def _in_units(v: Valuation, block: Block) -> Block:
    if isinstance(block, Exhibit):
        return block.in_units(v.unit, v.params.report.decimals)
    if isinstance(block, Chart) and block.format == "money":
        return replace(block, unit=v.unit, format=f"money{v.params.report.decimals}")
    return block


def for_readers(v: Valuation, finding: Finding) -> Finding:
    """Without advice, which is for whoever prepares the report, and without the names of files."""
    if not _FILE.search(finding.text):
        return replace(finding, advice="")
    labels: dict[str, str] = {}
    for key, table in v.inputs.tables().items():
        for piece in (table, *table.pieces):
            if _FILE.search(piece.name):
                # Translators: It takes the place of a file’s name, wherever a finding has one.
                labels.setdefault(piece.name, say("the table “{label}”", label=setting_label(key)))
    text = with_values(finding.text, labels)
    if text != finding.text:
        text = capitalised(text)  # the sentence may have begun with the name
    return replace(finding, text=text, advice="")


def by_severity(findings: Iterable[Finding]) -> Blocks:
    """The findings, most severe first."""
    yield from sorted(findings, key=lambda finding: SEVERITIES.index(finding.severity))
