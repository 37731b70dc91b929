"""What every subject knows besides its own settings, and where it leaves its findings."""

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field
from typing import TypeVar

from aareport.errors import InputError
from aareport.exhibits import Finding
from aareport.exhibits.prose import Severity
from aareport.finance import Calendar
from aareport.inputs.settings import Section
from aareport.words import NO_WORDS, Words, key_in_words, say, spoken_dollars

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Context:
    """The date and the unit. It holds no other setting, so a result depends only on what its step was handed."""

    calendar: Calendar
    amounts_in: int
    decimals: int
    locate: Callable[[str], str]
    """From a setting's key to the place where it was written, for messages."""
    findings: list[Finding] = field(default_factory=list)

    def error(self, key: str, message: str) -> InputError:
        """A problem with a setting, for the caller to raise."""
        return InputError(f"{self.locate(key)}: {message}")

    def need(self, value: T | None, key: str, why: str) -> T:
        """A setting that is optional in general, but required here."""
        if value is None:
            raise self.error(key, f"is missing; {why}")
        return value

    def find(
        self,
        code: str,
        severity: Severity,
        text: Words,
        subject: str = "",
        advice: Words = NO_WORDS,
        *,
        amount: float | None = None,
    ) -> None:
        """Records a finding, once. Instructions and the names of settings belong in `advice`, never in `text`.

        A finding that prints money gives its `amount`: the gap or change that it is about, with a sign if that can
        go either way. It is kept to the cent, so that a run records the same amount on every machine.
        """
        to_the_cent = None
        if amount is not None and math.isfinite(amount):
            to_the_cent = round(float(amount), 2 + round(math.log10(self.amounts_in)))
        self.report([Finding(code, severity, text, subject, advice, amount=to_the_cent)])

    def report(self, findings: Iterable[Finding]) -> None:
        """Records those findings that are not recorded yet."""
        for finding in findings:
            if finding not in self.findings:
                self.findings.append(finding)

    def unused(self, section: Section, key: str, names: Iterable[str], why: Words) -> None:
        """Warns of those of a section's settings that were given but have no effect."""
        for name in names:
            if name in section.model_fields_set:
                self.no_effect(f"{key}.{name}", why)

    def no_effect(self, key: str, why: Words) -> None:
        """Warns that one setting, or one column of a table, has no effect. `why` is a whole sentence."""
        setting = key_in_words(key)
        # Translators: {why} is a whole sentence. An “it” in that sentence is what was given.
        text = say("What was given for “{setting}” has no effect, for this reason: {why}", setting=setting, why=why)
        advice = say("Remove `{key}`, or give what it needs.", key=key)
        self.find("settings.unused", "warning", text, key, advice)

    def money(self, amount: float) -> Words:
        """An amount for a sentence."""
        return spoken_dollars(amount, self.amounts_in, self.decimals)

    @property
    def least_shown(self) -> float:
        """The smallest amount that does not print as nothing."""
        return 0.5 * 10.0**-self.decimals
