"""What `aareport check` says after it has listed the findings."""

from collections.abc import Sequence
from pathlib import Path

from aareport.exhibits import Finding
from aareport.valuation import Valuation
from aareport.valuation.answers import is_at_stake, read_answers, row_to_copy


def rows_to_copy(v: Valuation) -> list[str]:
    """The rows of `answers` for the findings that need one, and for those whose answer states no amount."""
    answers = read_answers(v.params.answers)
    unanswered = [finding for finding in v.findings if finding.needs_answer and not finding.code.startswith("answers.")]
    unstated = [finding for finding in v.findings if finding.answer and is_at_stake(finding, answers)]
    lines = []
    for lead, findings in (
        ("To answer a finding, copy its row into `answers`, and write your answer in it:", unanswered),
        ("Give these answers their amounts, so that they lapse if their findings change:", unstated),
    ):
        if findings:
            lines.append(lead)
            lines += dict.fromkeys(f"  {row_to_copy(finding, v.params.report.decimals)}" for finding in findings)
    return lines


def verdict(params: Path, findings: Sequence[Finding]) -> str:
    """The last line. It says that there are no problems only if each warning and critical finding has an answer."""
    warnings = sum(finding.severity != "notice" for finding in findings)
    unanswered = [finding for finding in findings if finding.needs_answer]
    critical = sum(finding.severity == "critical" for finding in unanswered)

    if len(unanswered) == 1:
        sentences = [f"{params}: the inputs can be valued, but 1 finding is unanswered."]
    elif unanswered:
        sentences = [f"{params}: the inputs can be valued, but {len(unanswered)} findings are unanswered."]
    else:
        sentences = [f"{params}: no problems in the inputs."]
    if critical:
        sentences.append(f"Critical and unanswered: {critical}.")
    if warnings == 1:
        sentences.append("There is 1 warning to review.")
    elif warnings:
        sentences.append(f"There are {warnings} warnings to review.")
    if warnings and not unanswered:
        sentences.append("Each has its answer.")
    return " ".join(sentences)
