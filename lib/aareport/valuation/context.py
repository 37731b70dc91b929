"""What each part of a valuation needs to know, and where it leaves its findings."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import timedelta
from typing import TypeVar

from aareport.errors import InputError
from aareport.exhibits import Finding
from aareport.exhibits.formats import MONTHS, dollars
from aareport.exhibits.prose import Severity
from aareport.finance import Calendar
from aareport.inputs import Inputs
from aareport.inputs.schema.base import Section
from aareport.inputs.schema.root import Params

T = TypeVar("T")


@dataclass(frozen=True, eq=False)
class Context:
    inputs: Inputs
    calendar: Calendar
    findings: list[Finding] = field(default_factory=list)

    @property
    def params(self) -> Params:
        return self.inputs.params

    def error(self, key: str, message: str) -> InputError:
        return self.inputs.error(key, message)

    def need(self, value: T | None, key: str, why: str) -> T:
        """A setting that is optional in general, but required here."""
        if value is None:
            raise self.error(key, f"is missing; {why}")
        return value

    def find(self, code: str, severity: Severity, text: str) -> None:
        finding = Finding(code, severity, text)
        if finding not in self.findings:
            self.findings.append(finding)

    def unused(self, section: Section, key: str, names: Iterable[str], why: str) -> None:
        """Warns of those of a section's settings that were given but have no effect."""
        for name in names:
            if name in section.model_fields_set:
                self.find("settings.unused", "warning", f"The setting {key}.{name} has no effect, since {why}.")

    def money(self, amount: float) -> str:
        return dollars(amount, self.params.amounts_in, self.params.report.decimals)


def calendar_of(inputs: Inputs) -> Calendar:
    day, year_end = inputs.params.valuation_date, inputs.params.year_end
    if (day + timedelta(days=1)).day != 1:
        raise inputs.error("valuation_date", f"got '{day}'; expected the last day of a month")
    if year_end is None and day.month % 3:
        raise inputs.error(
            "valuation_date",
            f"'{day}' is not a quarter-end of a year that ends in December. "
            f"Say when the financial year ends, as in `year_end: {MONTHS[day.month - 1]}`",
        )
    return Calendar(day, year_end or 12)
