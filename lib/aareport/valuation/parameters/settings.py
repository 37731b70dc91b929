"""The top of a parameter set."""

from typing import Annotated

from aareport.assets.discount_settings import Discount
from aareport.assets.settings import Assets, Duration
from aareport.books.settings import Books
from aareport.capital.pages.settings import Mct
from aareport.capital.settings import Capital
from aareport.claims.settings import Claims, Margins
from aareport.group.settings import Group
from aareport.ifrs17.settings import Ifrs17
from aareport.inputs import kinds, usual
from aareport.inputs.about import About
from aareport.inputs.settings import Date, Section, Text, keyed, one, several
from aareport.inputs.tables import Table
from aareport.premium.settings import Premium
from aareport.reserving.treaty_settings import Reinsurance
from aareport.runoff.settings import Runoff
from aareport.valuation.parameters.checks import ANSWERS, Checks
from aareport.valuation.parameters.others_work import OTHERS_WORK
from aareport.valuation.parameters.report import Controls, Opinion, Report
from aareport.valuation.parameters.stress import Sensitivity, Stress
from aareport.valuation.parameters.tolerances import TOLERANCES, Tolerances
from aareport.valuation.parameters.what_if import GoalSettings, GridSettings
from aareport.words import say

FORMAT = 1
_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
MONTH_NAME = kinds.Choice(
    "a month, by name or number",
    {text: month for month, name in enumerate(_MONTHS, 1) for text in (name, name[:3], str(month), f"{month:02}")},
)


class PriorFigures(Section):
    """The prior year's headline figures, as [`roll` recorded them](changes.md#last-year-cannot-change-unnoticed)."""

    valuation_date: Date
    """The prior year's."""
    amounts: Annotated[dict[str, float], keyed(kinds.Kind("a headline, such as `net_claims`"), kinds.AMOUNT)]
    """A prior year that no longer gives them is a critical finding."""


class LastQuarter(Section):
    """The interim valuation that `roll` [started from](changes.md#from-a-quarter-end), if it is not the prior year."""

    valuation_date: Date
    """That valuation's."""
    fingerprints: Annotated[tuple[str, ...], several(kinds.TEXT)]
    """Of its dated data. Whatever is still the same draws a warning."""


_WRITTEN_BY_ROLL = About(on_roll="leave", role="presentation", is_listed=False, is_read_for_prior_year=False)
_SHOWN_ONLY = About(on_roll="leave", role="presentation", is_listed=False, is_read_for_prior_year=False)


class Params(Section):
    """Every section is optional. `extends: PATH` lays this file over another parameter set."""

    format: Annotated[
        int,
        one(kinds.Choice("1, the only format that this version reads", {"1": FORMAT})),
        About(is_listed=False),
    ] = FORMAT
    """The version of the file format."""
    company: Annotated[Text, About(is_listed=False)]
    """The insurer's name."""
    valuation_date: Annotated[Date, About(is_listed=False)]
    """A quarter-end; or any month-end, where `year_end` is given."""
    year_end: Annotated[int | None, one(MONTH_NAME), About(is_listed=False)] = None
    """The month in which the financial year and each accident year end. Default: December."""
    amounts_in: Annotated[int, one(kinds.UNITS), About(is_listed=False)] = 1
    """The unit of the amounts, in the inputs and in the report."""
    basis: Annotated[str, one(kinds.choice("notes", "ifrs17")), About(is_listed=False)] = "notes"
    """The basis of the report: that of the CIA notes, or [IFRS 17](ifrs17.md)."""
    materiality: Annotated[float | None, one(usual.size(1)), About(on_roll="update", is_listed=False)] = None
    """The materiality standard."""
    prior_year: Annotated[
        str | None,
        one(kinds.Kind("a parameter set or a run folder")),
        About(on_roll="leave", is_listed=False, is_read_for_prior_year=False),
    ] = None
    """The valuation to compare with."""
    renamed_lines: Annotated[
        dict[str, str],
        keyed(kinds.LINE, kinds.LINE),
        About(say("Renamed lines"), on_roll="leave", role="presentation", is_listed=False),
    ] = {}  # noqa: RUF012 (pydantic copies it)
    """Each [renamed line](lines-and-treaties.md#a-renamed-line)'s name in `prior_year`, and its name now."""
    prior_figures: Annotated[PriorFigures | None, _WRITTEN_BY_ROLL] = None
    last_quarter: Annotated[LastQuarter | None, _WRITTEN_BY_ROLL] = None
    report: Annotated[Report, About(on_roll="leave", role="presentation")] = Report()
    opinion: Annotated[
        Opinion,
        About(on_roll="remove", to_do="give the new carried amounts", is_listed=False),
    ] = Opinion()
    others_work: Annotated[
        Table | None,
        OTHERS_WORK,
        About(say("Work of others"), role="presentation", is_listed=False, is_read_for_prior_year=False),
    ] = None
    """[The items that others set](report.md#the-work-of-others)."""
    controls: Annotated[
        Controls,
        About(on_roll="remove", to_do="give the new ledger totals", role="threshold", is_read_for_prior_year=False),
    ] = Controls()
    checks: Annotated[
        Checks,
        About(say("Threshold of the checks"), role="threshold", is_read_for_prior_year=False),
    ] = Checks()
    answers: Annotated[
        Table | None,
        ANSWERS,
        About(
            say("Answers to findings"),
            on_roll="remove",
            to_do="give this year's answers to findings",
            role="presentation",
            is_read_for_prior_year=False,
        ),
    ] = None
    """The actuary's [answers to findings](checks.md#answering-a-finding)."""
    tolerances: Annotated[
        Tolerances,
        TOLERANCES,
        About(on_roll="leave", role="presentation", is_listed=False, is_read_for_prior_year=False),
    ] = {}  # noqa: RUF012 (pydantic copies it)
    """[How far each figure may move](regression.md#tolerances) before `diff` fails."""
    discount: Annotated[
        Discount | None,
        About(say("Discount rate"), step="rates", is_step_under_ifrs17=False, basis="notes_and_bridge"),
    ] = None
    margins: Annotated[Margins | None, About(is_step_under_ifrs17=False, basis="notes_and_bridge")] = None
    claims: Annotated[Claims | None, About(say("Claims"))] = None
    reinsurance: Annotated[Reinsurance | None, About(say("Reinsurance"))] = None
    runoff: Annotated[Runoff | None, About(say("Runoff"), basis="notes", on_roll="leave")] = None
    premium: Annotated[Premium | None, About(say("Premium liabilities"))] = None
    assets: Annotated[Assets | None, About(say("Assets"))] = None
    duration: Duration | None = None
    mct: Annotated[Mct | None, About(say("Capital margins"))] = None
    capital: Annotated[Capital | None, About(say("Capital test"), is_listed=False)] = None
    group: Annotated[Group | None, About(say("Group benefits"))] = None
    ifrs17: Annotated[Ifrs17 | None, About(say("IFRS 17"))] = None
    books: Annotated[Books | None, About(say("Financial statements"), is_listed=False)] = None
    stress: Annotated[Stress, About(say("Stress"), step="stress")] = Stress()
    sensitivities: Annotated[
        dict[str, Sensitivity],
        About(on_roll="leave", role="presentation", is_read_for_prior_year=False),
    ] = {}  # noqa: RUF012 (pydantic copies it)
    scenarios: Annotated[dict[str, Sensitivity], _SHOWN_ONLY] = {}  # noqa: RUF012 (pydantic copies it)
    grids: Annotated[dict[str, GridSettings], _SHOWN_ONLY] = {}  # noqa: RUF012 (pydantic copies it)
    goals: Annotated[dict[str, GoalSettings], _SHOWN_ONLY] = {}  # noqa: RUF012 (pydantic copies it)

    @property
    def every_sensitivity(self) -> dict[str, Sensitivity]:
        """The sensitivities and then the scenarios, which differ only in name."""
        return self.sensitivities | self.scenarios

    def section_with(self, sensitivity: str) -> str:
        """The section in which one of those is written."""
        if sensitivity in self.scenarios:
            return "scenarios"
        return "sensitivities"

    @property
    def is_ifrs17(self) -> bool:
        """Whether the report is on the basis of IFRS 17."""
        return self.basis == "ifrs17"

    @property
    def has_notes_basis(self) -> bool:
        """Whether P&C liabilities are valued on the notes' basis, for the report or for a bridge."""
        return not self.is_ifrs17 or self.discount is not None
