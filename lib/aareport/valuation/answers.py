"""Matches the actuary's answers with the findings that they answer, and lets an answer lapse."""

import json
import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from aareport.errors import nearest
from aareport.exhibits import Finding
from aareport.exhibits.prose import Severity
from aareport.inputs.kinds import name_key
from aareport.inputs.tables import Table
from aareport.valuation.parameters.checks import EVERY_SUBJECT
from aareport.valuation.parameters.settings import Params
from aareport.words import Words, paragraph, say, separated, spoken_dollars

LAPSED = "answers.lapsed"


@dataclass(frozen=True)
class Answer:
    """One row of `answers`."""

    code: str
    subject: str
    words: str
    amount: float | None = None
    """That of the finding when it was answered, if it is known."""

    @property
    def is_for_every_subject(self) -> bool:
        """Whether it answers every finding that has its code."""
        return name_key(self.subject) == EVERY_SUBJECT

    def applies_to(self, finding: Finding) -> bool:
        """Whether the finding has this answer's code and subject."""
        if name_key(self.code) != finding.code:
            return False
        return self.is_for_every_subject or name_key(self.subject) == name_key(finding.subject)

    def holds_for(self, finding: Finding, materiality: float | None) -> bool:
        """Whether the finding has kept the sign of the amount answered, and grown by no more than materiality."""
        if self.amount is None or finding.amount is None:
            return True
        if self.amount * finding.amount < 0:
            return False
        growth = abs(finding.amount) - abs(self.amount)
        return materiality is None or round(growth - materiality, 8) <= 0

    def distance_from(self, finding: Finding) -> float:
        """How far its amount is from the finding's. An answer that states none is the farthest."""
        if self.amount is None or finding.amount is None:
            return math.inf
        return abs(finding.amount - self.amount)


def read_answers(table: Table | None) -> list[Answer]:
    """The actuary's answers."""
    if not table:
        return []
    answers = []
    for row in table.records().values():
        subject = row["subject"]
        if pd.isna(subject):
            subject = ""
        amount = None
        if pd.notna(row["amount"]):
            amount = float(row["amount"])
        answers.append(Answer(row["code"], subject, row["answer"], amount))
    return answers


def _written_for(finding: Finding, answers: Iterable[Answer]) -> list[Answer]:
    """A finding's answers, the nearest in amount first. Any for its own subject shut out those for every subject."""
    applying = [answer for answer in answers if answer.applies_to(finding)]
    for_its_subject = [answer for answer in applying if not answer.is_for_every_subject]
    return sorted(for_its_subject or applying, key=lambda answer: answer.distance_from(finding))


def answered(finding: Finding, answers: Iterable[Answer], materiality: float | None) -> Finding:
    """The finding, with its answer if it has one that has not lapsed."""
    for answer in _written_for(finding, answers):
        if answer.holds_for(finding, materiality):
            return replace(finding, answer=answer.words)
    return finding


def is_at_stake(finding: Finding, answers: Iterable[Answer]) -> bool:
    """Whether a finding has an amount, and an answer that does not say what amount it answered."""
    if finding.amount is None:
        return False
    return [answer.amount for answer in _written_for(finding, answers)] == [None]


def with_amounts_from(earlier: Sequence[Finding], findings: Iterable[Finding], answers: list[Answer]) -> list[Answer]:
    """The answers to `findings`. One that states no amount takes that of the `earlier` finding that it answered."""
    for finding in findings:
        if not is_at_stake(finding, answers):
            continue
        answer = _written_for(finding, answers)[0]
        name = (finding.code, finding.subject, answer.words)
        amounts = [then.amount for then in earlier if (then.code, then.subject, then.answer) == name]
        stated = [
            replace(answer, subject=finding.subject, amount=amount)
            for amount in dict.fromkeys(amounts)
            if amount is not None
        ]
        if stated:
            answers = stated + [other for other in answers if other is not answer or other.is_for_every_subject]
    return answers


def lapse_since(earlier: Sequence[Finding], findings: Sequence[Finding], params: Params) -> list[Finding]:
    """A valuation's `findings`, without the answers that have lapsed since a baseline, and with a warning for each.

    `earlier` are the baseline's findings, of which only the code, subject, answer and amount are read. An answer that
    states its amount, or that has been reworded since, is left as it is.
    """
    written = read_answers(params.answers)
    at_stake = [finding for finding in findings if finding.answer and is_at_stake(finding, written)]
    answers = with_amounts_from(earlier, at_stake, written)
    reviewed = []
    for finding in findings:
        if finding in at_stake:
            finding = answered(replace(finding, answer=""), answers, params.materiality)
            reviewed += [finding, *lapses([finding], answers, params)]
        else:
            reviewed.append(finding)
    return reviewed


def lapses(findings: Iterable[Finding], answers: Sequence[Answer], params: Params) -> list[Finding]:
    """For each finding that is left unanswered because its answer has lapsed, a finding that says why."""
    warnings = []
    for finding in findings:
        written = _written_for(finding, answers)
        if finding.answer or not written or written[0].amount is None or finding.amount is None:
            continue
        then = spoken_dollars(abs(written[0].amount), params.amounts_in, params.report.decimals)
        if written[0].amount * finding.amount < 0:
            text = say(
                "An answer has lapsed. It was written for {amount} in the other direction, and this finding has since "
                "changed sign: “{finding}”",
                amount=then,
                finding=finding.text,
            )
        else:
            text = say(
                "An answer has lapsed. It was written for {amount}, and this finding has since grown by more than the "
                "materiality standard: “{finding}”",
                amount=then,
                finding=finding.text,
            )
        name = separated([finding.code, finding.subject], say(": "))
        advice = say("Answer “{name}” again, with the amount that `aareport check` prints.", name=name)
        severity: Severity = "notice" if finding.severity == "notice" else "warning"
        warnings.append(Finding(LAPSED, severity, text, f"{finding.code} {finding.subject}".strip(), advice))
    return warnings


def as_override(answers: Iterable[Answer]) -> str:
    """The override that gives these answers in place of a parameter set's own."""
    rows = []
    for answer in answers:
        row = {"code": answer.code, "subject": answer.subject, "amount": answer.amount, "answer": answer.words}
        rows.append({column: cell for column, cell in row.items() if cell not in ("", None)})
    return f"answers={json.dumps(rows, ensure_ascii=False)}"


def row_to_copy(finding: Finding, decimals: int) -> str:
    """The row of `answers` for a finding, as YAML, with the answer left to write."""
    cells = [f"code: {finding.code}"]
    if finding.subject:
        cells.append(f"subject: {json.dumps(finding.subject, ensure_ascii=False)}")
    if finding.amount is not None:
        amount = f"{finding.amount:.{decimals}f}"
        if abs(finding.amount) < 100:  # rounding could lose its sign, or count as growth
            amount = np.format_float_positional(finding.amount, trim="-")
        cells.append(f"amount: {amount}")
    return f"- {{{', '.join(cells)}, answer: }}"


def unmatched(findings: list[Finding], answers: Iterable[Answer]) -> list[Finding]:
    """A warning for each answer that matches no finding, and a notice for an amount that has nothing to match."""
    warnings = []
    for answer in answers:
        name = separated([answer.code, answer.subject], say(": "))
        amounts = {finding.amount for finding in findings if answer.applies_to(finding)}
        if amounts == {None} and answer.amount is not None:
            text = say("An answer states an amount, but cannot lapse, since its finding has none.")
            advice = say("Remove the amount from “{name}”.", name=name)
            warnings.append(
                Finding("answers.no_amount", "notice", text, f"{answer.code} {answer.subject}".strip(), advice)
            )
        if amounts:
            continue
        text = say("One of the actuary’s answers matches no finding of this valuation: “{answer}”", answer=answer.words)
        advice = paragraph([say("Remove it, or correct “{name}”.", name=name), _hint(answer, findings)])
        warnings.append(Finding("answers.unmatched", "warning", text, advice=advice))
    return warnings


def _hint(answer: Answer, findings: list[Finding]) -> Words:
    """What an unmatched answer may have meant: another code, or another subject of the same code."""
    subjects = [finding.subject for finding in findings if finding.code == name_key(answer.code)]
    if not subjects:
        return nearest(answer.code, [finding.code for finding in findings])
    if not any(subjects):
        return say("That finding has no subject.")
    return nearest(answer.subject, subjects)
