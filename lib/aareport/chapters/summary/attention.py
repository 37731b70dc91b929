"""What needs the reader's attention."""

from collections import Counter
from dataclasses import replace

from aareport.chapters.steps import Blocks, step
from aareport.exhibits import Finding, Text
from aareport.exhibits.prose import SEVERITIES
from aareport.valuation import Valuation
from aareport.words import NO_WORDS, Words, key_in_words, listed, paragraph, say, say_counted, with_values

MOST_LINES = 20
"""The room for findings, in lines."""
_MOST_LINES_WITH_ANSWERED = 12
"""A warning that the actuary has answered is added only while the findings are shorter than this."""
_LINE_LENGTH = 100


@step()
def findings(v: Valuation) -> Blocks:
    """The number of findings of each severity, and as many critical ones and warnings as fit."""
    serious = [replace(v.as_reported(finding), advice="") for finding in v.findings if finding.severity != "notice"]
    shown = _as_many_as_fit(sorted(serious, key=_precedence))
    sentences = [_raised(v.findings)]
    if serious and (v.params.answers or v.params.report.status == "final"):
        sentences.append(_answered(serious))
    if len(shown) < len(v.findings):
        # Translators: “Those” are findings.
        sentences.append(say("Those not shown here are later in the report."))
    yield Text(paragraph(sentences))
    yield from shown


def _precedence(finding: Finding) -> tuple[int, bool, bool, bool]:
    """The most severe first. Then those with no answer, those on the figures, and those that suggest a slip."""
    is_answered = bool(finding.answer)
    is_on_wording = finding.code.startswith(("text.", "answers."))
    suggests_slip = "check." in finding.code
    return SEVERITIES.index(finding.severity), is_answered, is_on_wording, not suggests_slip


def _as_many_as_fit(serious: list[Finding]) -> list[Finding]:
    """The first findings, up to MOST_LINES. Each takes its text's lines, and one more for the space around it."""
    shown = []
    lines = 0
    for finding in serious:
        if _quotes_its_setting(finding):
            continue
        lines += 2 + len(finding.as_text()) // _LINE_LENGTH
        is_settled = finding.answer and finding.severity != "critical"
        if lines > MOST_LINES or (is_settled and lines > _MOST_LINES_WITH_ANSWERED):
            break
        shown.append(finding)
    return shown


def _quotes_its_setting(finding: Finding) -> bool:
    """Whether it is a warning that names a section's setting by its key, which would mean little to a board."""
    if finding.severity == "critical" or "." not in finding.subject:
        return False
    without_key = with_values(finding.text, {key_in_words(finding.subject): NO_WORDS})
    return without_key != finding.text


def _raised(raised: list[Finding]) -> Words:
    """How many findings there are of each severity."""
    if not raised:
        return say("The checks raised no findings.")
    counts = Counter(finding.severity for finding in raised)
    tallies = []
    if counts["critical"]:
        tallies.append(say_counted("{count} critical finding", "{count} critical findings", counts["critical"]))
    if counts["warning"]:
        tallies.append(say_counted("{count} warning", "{count} warnings", counts["warning"]))
    if counts["notice"]:
        tallies.append(say_counted("{count} notice", "{count} notices", counts["notice"]))
    return say("The checks raised {findings}.", findings=listed(tallies))


def _answered(serious: list[Finding]) -> Words:
    """How many of the critical findings and warnings still lack the actuary's answer."""
    unanswered = sum(not finding.answer for finding in serious)
    if not unanswered:
        return say("The actuary has answered each that calls for it.")
    # Translators: “Those” are findings.
    return say_counted(
        "Of those that call for an answer, {count} has none yet.",
        "Of those that call for an answer, {count} have none yet.",
        unanswered,
    )
