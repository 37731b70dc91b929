"""A comparison as Markdown for a pull request, as JSON for a script, and as JUnit for a CI server."""

import json
import math
import re
from collections.abc import Iterator, Sequence
from dataclasses import asdict
from typing import Any
from xml.etree import ElementTree

from aareport.exhibits.prose import plain
from aareport.pipeline.comparison import Comparison
from aareport.pipeline.diff_text import (
    about_the_sides,
    alarms,
    causes_text,
    finding_text,
    limit_text,
    movement_text,
    not_listed,
)
from aareport.pipeline.moved_figure import Movement, distance, level

JSON_FORMAT = 1
_MARKUP = re.compile(r"[\\`*\[\]|#$~@]|(?<![^\W_])_|_(?![^\W_])")
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ufffe\uffff]")


def _others(comparison: Comparison) -> list[Movement]:
    """The figures past their limits whose change is not that of a headline that fails."""
    of_headlines = {headline.size for headline in comparison.headlines if headline.is_over}
    return [movement for movement in comparison.over if movement.size not in of_headlines]


def _escaped(text: str) -> str:
    """Text that Markdown shows as it is, on one line."""
    text = " ".join(text.split()).replace("&", "&amp;").replace("<", "&lt;")
    return _MARKUP.sub(r"\\\g<0>", text.replace(" -> ", " → ").replace(">", "&gt;"))


def _table(header: Sequence[str], rule: str, rows: Sequence[Sequence[str]]) -> Iterator[str]:
    yield f"| {' | '.join(header)} |"
    yield rule
    for row in rows:
        yield f"| {' | '.join(map(_escaped, row))} |"
    yield ""


def _values(movement: Movement) -> list[str]:
    kind = movement.kind
    return [level(movement.old, kind), level(movement.new, kind), distance(movement.change, kind), limit_text(movement)]


def as_markdown(comparison: Comparison, most: int) -> str:
    """The verdict, the headlines, the changed inputs, and at most `most` other figures, which are folded away."""
    lines = [f"### {comparison.verdict}", ""]
    if comparison.headlines:
        header = ["Result", f"Headline ({_escaped(comparison.v.unit)})", "Old", "New", "Change", "Limit", "Causes"]
        rows = [
            ["FAIL" if headline.is_over else "ok", headline.label, *_values(headline), "; ".join(causes_text(headline))]
            for headline in comparison.headlines
        ]
        lines += _table(header, "|---|---|--:|--:|--:|---|---|", rows)
    for alarm in alarms(comparison):
        lines += [f"**{_escaped(alarm)}**", ""]
    if comparison.changes:
        lines += ["Changed inputs:", ""]
        for change in comparison.changes[:most]:
            lines.append(f"- {_escaped(change.text)}")
            lines += [f"  - {_escaped(cell)}" for cell in change.cells]
        if len(comparison.changes) > most:
            lines.append(f"- ... and {len(comparison.changes) - most:,} more")
        lines.append("")
    others = _others(comparison)
    if others:
        distinct = comparison.distinct(others)[:most]
        rows = [[other.name, *_values(other), str(other.repeats or "")] for other in distinct]
        count = f"{len(others):,}"
        if len(others) < len(comparison.over):
            count += f", beside {len(comparison.over) - len(others):,} that are a headline or repeat one"
        lines += [f"<details><summary>Other figures past their limits: {count}</summary>", ""]
        lines += _table(["Figure", "Old", "New", "Change", "Limit", "Repeats"], "|---|--:|--:|--:|---|--:|", rows)
        lines += [not_listed(comparison, others, distinct), "</details>", ""]
    lines += map(_escaped, about_the_sides(comparison))
    return "\n".join(lines).rstrip() + "\n"


def _number(value: float) -> float | None:
    if math.isnan(value):
        return None
    return value


def _fields(movement: Movement) -> dict[str, Any]:
    fields: dict[str, Any] = {
        "key": "/".join(movement.key),
        "kind": movement.kind,
        "old": _number(movement.old),
        "new": _number(movement.new),
        "change": _number(movement.change),
        "limit": None,
        "tolerance": None,
        "passed": not movement.is_over,
    }
    if movement.allowance:
        fields["limit"] = movement.allowance.size
        fields["tolerance"] = f"{movement.allowance.pattern}: {movement.allowance.limit.text}"
    if movement.label:
        return {"label": movement.label, **fields, "causes": [asdict(cause) for cause in movement.causes]}
    return fields | {"repeats": movement.repeats}


def as_json(comparison: Comparison, most: int) -> str:
    """What the Markdown says, with figures in full precision and ratios as decimals."""
    baseline = comparison.baseline
    answer = {
        "format": JSON_FORMAT,
        "passed": not comparison.failures,
        "verdict": comparison.verdict,
        "approved": baseline and {"by": baseline.by, "at": baseline.at, "reason": baseline.reason},
        "amounts_in": comparison.v.params.amounts_in,
        "headlines": [_fields(headline) for headline in comparison.headlines],
        "new_critical_findings": [
            {"code": finding.code, "subject": finding.subject, "text": plain(finding.text)}
            for finding in comparison.new_critical
        ],
        "restated_prior_year": comparison.restated,
        "lapsed_answers": [
            {"subject": finding.subject, "text": plain(finding.text)} for finding in comparison.lapsed_answers
        ],
        "changes": [asdict(change) for change in comparison.changes],
        "counts": {
            "moved": len(comparison.movements),
            "past_limits": len(comparison.over),
            "passed_by_looser_tolerances": len(comparison.let_through),
        },
        "figures": [_fields(other) for other in comparison.distinct(_others(comparison))[:most]],
        "warnings": comparison.warnings,
        "notes": list(about_the_sides(comparison)),
    }
    return json.dumps(answer, indent=1, ensure_ascii=False, allow_nan=False) + "\n"


def as_junit(comparison: Comparison, most: int) -> str:
    """A test for each headline that moved, and one each for the other figures, findings, prior year and tolerances."""
    suite = ElementTree.Element("testsuite", name="aareport diff")

    def case(name: str, lines: Sequence[str], has_failed: bool) -> None:
        test = ElementTree.SubElement(suite, "testcase", classname="aareport.diff", name=name)
        if has_failed:
            ElementTree.SubElement(test, "failure", message=lines[0]).text = "\n".join(lines)
        elif lines:
            ElementTree.SubElement(test, "system-out").text = "\n".join(lines)

    for headline in comparison.headlines:
        case(headline.label, [movement_text(headline), *causes_text(headline)], headline.is_over)
    others = _others(comparison)
    distinct = comparison.distinct(others)[:most]
    lines = [*map(movement_text, distinct), not_listed(comparison, others, distinct)]
    case("Other figures", [line for line in lines if line], bool(others))
    critical = [finding_text(finding) for finding in comparison.new_critical]
    case("No new critical finding", critical, bool(critical))
    case("The prior year is not restated", comparison.restated, bool(comparison.restated))
    case("Tolerances", comparison.warnings, bool(comparison.let_through) and comparison.thresholds.is_strict)

    suite.attrib |= {"tests": str(len(suite)), "failures": str(len(suite.findall("*/failure"))), "errors": "0"}
    changes = [line for change in comparison.changes for line in (change.text, *change.cells)]
    lapsed = [finding_text(finding) for finding in comparison.lapsed_answers]
    told = [comparison.verdict, *lapsed, *about_the_sides(comparison), *changes]
    ElementTree.SubElement(suite, "system-out").text = "\n".join(told)
    suites = ElementTree.Element("testsuites", suite.attrib)
    suites.append(suite)
    ElementTree.indent(suites)
    xml = ElementTree.tostring(suites, encoding="unicode")
    return f'<?xml version="1.0" encoding="UTF-8"?>\n{_NOT_IN_XML.sub("", xml)}\n'
