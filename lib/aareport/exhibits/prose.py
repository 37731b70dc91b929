"""Computed sentences and findings. Their text is plain: nothing in it is read as markup."""

import re
from dataclasses import dataclass, field
from html import escape
from typing import ClassVar, Literal

from aareport.exhibits.block import Block
from aareport.words import paragraph, say, separated

Severity = Literal["critical", "warning", "notice"]
SEVERITIES: tuple[Severity, ...] = ("critical", "warning", "notice")
SEVERITY_LABELS = {"critical": say("Critical"), "warning": say("Warning"), "notice": say("Notice")}
_REFERENCE = re.compile("\ue000(.*?)\ue001")
OTHERWISE = "\ue002"


def ref(block_id: str, otherwise: str = "") -> str:
    """A reference to an exhibit or chart. The report prints its number, or `otherwise` if it is not shown."""
    if not otherwise:
        return f"\ue000{block_id}\ue001"
    return separated([f"\ue000{block_id}{OTHERWISE}", otherwise, "\ue001"], "")


def split_references(text: str) -> list[tuple[str, bool]]:
    """The pieces of a text, each with whether it is the id of a reference."""
    return [(piece, bool(i % 2)) for i, piece in enumerate(_REFERENCE.split(text)) if piece]


def plain(text: str) -> str:
    """The text with each reference as its id in brackets."""
    if "\ue000" not in text:
        return text
    return _REFERENCE.sub(lambda match: f"[{match[1].partition(OTHERWISE)[0]}]", text)


@dataclass(frozen=True)
class Text(Block):
    """A paragraph."""

    text: str

    def as_text(self) -> str:
        """The paragraph, with references in brackets."""
        return plain(self.text)

    def _rich(self) -> dict[str, str]:
        return {"text/html": f'<p class="tex2jax_ignore mathjax_ignore">{escape(self.as_text())}</p>'}


@dataclass(frozen=True)
class Finding(Block):
    """Something that the actuary should look at. An answer names its `code` and `subject`."""

    code: str
    severity: Severity
    text: str
    """What was found, in words fit for a final report."""
    subject: str = ""
    """The line, benefit or setting that it concerns, where a code can arise for several."""
    advice: str = ""
    """What the actuary might do about it. Only a draft prints it."""
    answer: str = ""
    """The actuary's own, which takes the place of the advice."""
    amount: float | None = field(default=None, compare=False)
    """Its size and direction in the report's unit, where it is about an amount. An answer lapses as this moves."""

    @property
    def needs_answer(self) -> bool:
        """Whether it is a warning or critical, and has no answer."""
        return self.severity != "notice" and not self.answer

    @property
    def wording(self) -> str:
        """The text, then the answer or else the advice."""
        if self.answer:
            return paragraph([self.text, say("The actuary’s answer: {answer}", answer=self.answer)])
        return paragraph([self.text, self.advice])

    def as_text(self) -> str:
        """The severity, then the wording."""
        return f"{SEVERITY_LABELS[self.severity]}: {plain(self.wording)}"

    def _rich(self) -> dict[str, str]:
        return Text(self.as_text())._rich()


@dataclass(frozen=True)
class Slot(Block):
    """The place of a text that the actuary must write, in the file `name`.md."""

    name: str
    subject: str

    def as_text(self) -> str:
        """Which file to write, and on what."""
        return f"({self.name}.md goes here: {self.subject}.)"


@dataclass(frozen=True)
class Signature(Block):
    """Blank lines, for the actuary to sign."""

    lines: ClassVar[tuple[str, ...]] = (say("Signature of the Appointed Actuary"), say("Name"), say("Place and date"))

    def as_text(self) -> str:
        """A remark in place of the lines."""
        return "(The signature is left blank.)"
