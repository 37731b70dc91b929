"""The top of a parameter set."""

from typing import Annotated

from aareport.assets.settings import Assets, Discount, Duration
from aareport.capital.pages.settings import Mct
from aareport.capital.settings import Capital
from aareport.claims.settings import Claims, Margins
from aareport.group.settings import Group
from aareport.ifrs17.settings import Ifrs17
from aareport.inputs import kinds
from aareport.inputs.settings import Date, Section, Words, one
from aareport.inputs.tables import Table
from aareport.premium.settings import Premium
from aareport.runoff.settings import Runoff
from aareport.valuation.parameters.checks import ANSWERS, Checks
from aareport.valuation.parameters.report import Controls, Opinion, Report
from aareport.valuation.parameters.stress import Stress

FORMAT = 1
_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
MONTH_NAME = kinds.Choice(
    "a month, by name or number",
    {text: month for month, name in enumerate(_MONTHS, 1) for text in (name, name[:3], str(month), f"{month:02}")},
)


class Params(Section):
    """Every section is optional. `extends: PATH` lays this file over another parameter set."""

    format: Annotated[int, one(kinds.Choice("1, the only format that this version reads", {"1": FORMAT}))] = FORMAT
    """The version of the file format."""
    company: Words
    """The insurer's name."""
    valuation_date: Date
    """A quarter-end; or any month-end, where `year_end` is given."""
    year_end: Annotated[int | None, one(MONTH_NAME)] = None
    """The month in which the financial year and each accident year end. Default: December."""
    amounts_in: Annotated[int, one(kinds.UNITS)] = 1
    """The unit of the amounts, in the inputs and in the report."""
    basis: Annotated[str, one(kinds.choice("notes", "ifrs17"))] = "notes"
    """The basis of the report: that of the CIA notes, or [IFRS 17](ifrs17.md)."""
    materiality: Annotated[float | None, one(kinds.SIZE)] = None
    """The materiality standard."""
    prior_year: Annotated[str | None, one(kinds.Kind("a parameter set or a run folder"))] = None
    """The valuation to compare with."""
    report: Report = Report()
    opinion: Opinion = Opinion()
    controls: Controls = Controls()
    checks: Checks = Checks()
    answers: Annotated[Table | None, ANSWERS] = None
    """The actuary's [answers to findings](checks.md#answering-a-finding)."""
    discount: Discount | None = None
    margins: Margins | None = None
    claims: Claims | None = None
    runoff: Runoff | None = None
    premium: Premium | None = None
    assets: Assets | None = None
    duration: Duration | None = None
    mct: Mct | None = None
    capital: Capital | None = None
    group: Group | None = None
    ifrs17: Ifrs17 | None = None
    stress: Stress = Stress()
    sensitivities: dict[str, Stress] = {}  # noqa: RUF012 (pydantic copies it)

    @property
    def is_ifrs17(self) -> bool:
        """Whether the report is on the basis of IFRS 17."""
        return self.basis == "ifrs17"

    @property
    def has_notes_basis(self) -> bool:
        """Whether P&C liabilities are valued on the notes' basis, for the report or for a bridge."""
        return not self.is_ifrs17 or self.discount is not None
