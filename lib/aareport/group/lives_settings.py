"""Settings for group benefits that are valued life by life."""

from typing import Annotated, Any

from aareport.finance import Curve
from aareport.group.tables.settings import (
    AGE,
    FACTOR,
    MONTH_NUMBER,
    MONTHS,
    MORTALITY,
    SEX,
)
from aareport.inputs import kinds, usual
from aareport.inputs.about import About
from aareport.inputs.settings import (
    CURVE,
    Reader,
    Section,
    either,
    keyed,
    one,
    table,
)
from aareport.inputs.sources import Reading
from aareport.inputs.tables import Field, Table, optional, sparse
from aareport.words import say

STATUS = kinds.choice("approved", "pending", "resisted", "suspended", "closed", open="approved", active="approved")
FROM_STUDY = "study"
_REASONS = ("recovery", "death", "expiry", "settlement")
_REASON_ALIASES = {"recovered": "recovery", "died": "death", "expired": "expiry", "settled": "settlement"}
REASON = kinds.choice(*_REASONS, **_REASON_ALIASES)
_EXIT_REASON = kinds.choice(
    *_REASONS,
    "lapse",
    "declined",
    "remarriage",
    **_REASON_ALIASES,
    remarried="remarriage",
    lapsed="lapse",
    repaid="lapse",
)


def steps(kind: kinds.Kind) -> Reader:
    """One value, or values by the month of duration from which each applies."""

    def read(node: Any, reading: Reading) -> dict[int, float]:
        if not isinstance(node, dict):
            return {1: one(kind).read(node, reading)}
        steps = keyed(MONTH_NUMBER, kind).read(node, reading)
        if 1 not in steps:
            raise ValueError("expected a value from month 1, as in {1: 5%, 25: 10%}")
        return steps

    return Reader(read, f"{kind.expected}; or such values by the month of duration from which each applies", kind=kind)


def _level_or_steps(kind: kinds.Kind) -> Reader:
    """As `steps`, but one value stays a number."""
    in_steps = steps(kind)

    def read(node: Any, reading: Reading) -> float | dict[int, float]:
        if isinstance(node, dict):
            return dict(in_steps.read(node, reading))
        return float(one(kind).read(node, reading))

    return Reader(read, in_steps.expected, kind=kind)


MarginSteps = Annotated[dict[int, float], steps(usual.RISK_MARGIN)]
FactorSteps = Annotated[dict[int, float] | None, steps(FACTOR)]
MONTHLY_BENEFIT = usual.size(60_000, of=usual.DOLLARS, least=50)
_MONTHLY_EXPENSE = usual.size(400, of=usual.DOLLARS)
FACE_AMOUNT = usual.size(5_000_000, of=usual.DOLLARS)
NO_DATE = r"9999(?:\D.*|1231)|.*\D9999|2958465"  # as systems write no date; the last is its serial number
PERSON = (Field("id", kinds.TEXT), Field("sex", SEX), Field("birth_date", kinds.DATE))
END = (
    Field(
        "end_date",
        kinds.DATE,
        "Give this or `end_age`. The year 9999 reads as empty.",
        optional=True,
        sparse=True,
        no_value=NO_DATE,
    ),
    sparse("end_age", AGE),
)
SELECTED = sparse("selection_date", kinds.DATE, "When it was underwritten, for a select table. Empty: ultimate rates.")
DISABLED = (
    Field("disability_date", kinds.DATE),
    *END,
    optional("elimination_months", kinds.or_nil(MONTHS.usually(0, 24))),
    optional("status", STATUS, "Default: approved. A closed claim is valued for its recurrence."),
)
COLA = (
    optional(
        "cola_rate", kinds.or_nil(kinds.SPREAD.usually(threshold="trends", least=0.001)), "A fixed yearly increase."
    ),
    optional("cola_cpi_share", usual.SHARE, "The share of inflation that is added."),
    sparse("cola_cap", kinds.SPREAD.usually(0, 0.15, least=0.005), "Yearly. Empty: none."),
    optional("cola_catch_up", kinds.YES_NO, "Whether inflation above the cap is made good later."),
)
EXITS = table(
    Field(
        "benefit", kinds.choice("ltd", "waiver", "survivors", "tpd", "annuities", "paid_up", "creditor", "active_lives")
    ),
    Field("id", kinds.TEXT),
    Field("termination_date", kinds.DATE),
    sparse("reason", _EXIT_REASON),
    key="benefit id",
)


class Expenses(Section):
    """Expenses of paying claims. Default: none."""

    ratio: Annotated[float, one(usual.CLAIM_EXPENSE_RATIO)] = 0.0
    """Of benefits."""
    monthly: Annotated[float, one(_MONTHLY_EXPENSE)] = 0.0
    """For each life, rising with `group.inflation`."""
    margin: Annotated[float, one(usual.RISK_MARGIN)]


class ClaimExpenses(Section):
    """Expenses of paying disability claims, which may vary by the month of duration. Default: none."""

    ratio: Annotated[float | dict[int, float], _level_or_steps(usual.CLAIM_EXPENSE_RATIO)] = 0.0
    """Of benefits."""
    monthly: Annotated[float | dict[int, float], _level_or_steps(_MONTHLY_EXPENSE)] = 0.0
    """For each life, rising with `group.inflation`."""
    margin: Annotated[float, one(usual.RISK_MARGIN)]

    @property
    def vary_by_duration(self) -> bool:
        """Whether either expense is given in steps."""
        return isinstance(self.ratio, dict) or isinstance(self.monthly, dict)


PROBABILITIES = keyed(kinds.choice("pending", "resisted", "suspended", "closed"), usual.SHARE)


class StruckOn(Section):
    """[The assumptions behind given amounts](group.md#amounts-struck-on-other-assumptions). Default: today's."""

    rate: Annotated[Curve | None, CURVE] = None
    """The rate or curve at which the long-term IBNR is a present value."""
    termination_factor: Annotated[dict[int, float] | str | None, either(steps(FACTOR), [FROM_STUDY])] = None
    """As in `group.ltd`: for the long-term IBNR, the price of future claims, and the policyholder basis of refunds."""
    inflation: Annotated[float | None, one(kinds.RATE)] = None
    """For the same three."""
    expenses: ClaimExpenses | None = None
    """As in `group.ltd`: for the price of future claims."""
    paid_up_mortality: Annotated[Table | None, MORTALITY, About(say("Mortality agreed for paid-up treaties"))] = None
    """For the premiums of a treaty with a `premium_ratio`."""
    creditor_mortality: Annotated[Table | None, MORTALITY, About(say("Mortality agreed for creditor treaties"))] = None
    """The same."""
