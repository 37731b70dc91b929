"""Settings for group benefits that are valued life by life."""

from datetime import date
from typing import Annotated, Any

from aareport.finance import Curve
from aareport.group.tables.settings import (
    AGE,
    DEATHS,
    FACTOR,
    FACTORS,
    MONTH_NUMBER,
    MONTHS,
    MORTALITY,
    RECOVERIES,
    SEX,
    TERMINATIONS,
    Improvement,
)
from aareport.inputs import kinds, usual
from aareport.inputs.about import About
from aareport.inputs.settings import (
    CURVE,
    Date,
    Reader,
    Section,
    either,
    keyed,
    one,
    several,
    table,
)
from aareport.inputs.sources import Reading
from aareport.inputs.tables import Field, Table, optional, sparse
from aareport.words import percent, say

STATUS = kinds.choice("approved", "pending", "resisted", "suspended", "closed", open="approved", active="approved")
FROM_STUDY = "study"
_REASONS = ("recovery", "death", "expiry", "settlement")
_REASON_ALIASES = {"recovered": "recovery", "died": "death", "expired": "expiry", "settled": "settlement"}
_REASON = kinds.choice(*_REASONS, **_REASON_ALIASES)
_EXIT_REASON = kinds.choice(*_REASONS, "lapse", "declined", **_REASON_ALIASES, lapsed="lapse", repaid="lapse")


def _steps(kind: kinds.Kind) -> Reader:
    """One value, or values by the month of duration from which each applies."""

    def read(node: Any, reading: Reading) -> dict[int, float]:
        if not isinstance(node, dict):
            return {1: one(kind).read(node, reading)}
        steps = keyed(MONTH_NUMBER, kind).read(node, reading)
        if 1 not in steps:
            raise ValueError("expected a value from month 1, as in {1: 5%, 25: 10%}")
        return steps

    return Reader(read, f"{kind.expected}; or such values by the month of duration from which each applies", kind=kind)


MarginSteps = Annotated[dict[int, float], _steps(usual.RISK_MARGIN)]
FactorSteps = Annotated[dict[int, float] | None, _steps(FACTOR)]
_MONTHLY_BENEFIT = usual.size(60_000, of=usual.DOLLARS, least=50)
_MONTHLY_OFFSET = usual.size(10_000, of=usual.DOLLARS)
_FACE_AMOUNT = usual.size(5_000_000, of=usual.DOLLARS)
_NEVER = r"9999(?:\D.*|1231)|.*\D9999|2958465"  # as systems write no date; the last is its serial number
_PERSON = (Field("id", kinds.TEXT), Field("sex", SEX), Field("birth_date", kinds.DATE))
_END = (
    Field(
        "end_date",
        kinds.DATE,
        "Give this or `end_age`. The year 9999 reads as empty.",
        optional=True,
        sparse=True,
        no_value=_NEVER,
    ),
    sparse("end_age", AGE),
)
_SELECTED = sparse("selection_date", kinds.DATE, "When it was underwritten, for a select table. Empty: ultimate rates.")
_DISABLED = (
    Field("disability_date", kinds.DATE),
    *_END,
    optional("elimination_months", kinds.or_nil(MONTHS.usually(0, 24))),
    optional("status", STATUS, "Default: approved. A closed claim is valued for its recurrence."),
)
_COLA = (
    optional(
        "cola_rate", kinds.or_nil(kinds.SPREAD.usually(threshold="trends", least=0.001)), "A fixed yearly increase."
    ),
    optional("cola_cpi_share", usual.SHARE, "The share of inflation that is added."),
    sparse("cola_cap", kinds.SPREAD.usually(0, 0.15, least=0.005), "Yearly. Empty: none."),
    optional("cola_catch_up", kinds.YES_NO, "Whether inflation above the cap is made good later."),
)
LTD_CLAIMANTS = table(
    *_PERSON,
    *_DISABLED,
    Field("monthly_benefit", _MONTHLY_BENEFIT, "Now, before offsets."),
    optional("approved_offset", _MONTHLY_OFFSET, "Monthly CPP or QPP already approved."),
    optional("other_offset", _MONTHLY_OFFSET, "Monthly, such as workers' compensation."),
    optional("expected_offset", _MONTHLY_OFFSET, "Monthly CPP or QPP if it is approved later."),
    optional("partial_offset", _MONTHLY_OFFSET, "The monthly reduction for earnings."),
    sparse("partial_months", MONTHS, "How long that lasts. Empty: throughout."),
    *_COLA,
    optional("aso_months", kinds.or_nil(MONTHS), "From disability: the period that is administered but not insured."),
    sparse("paid_to", kinds.DATE, "Required for a suspended claim. Empty for a pending or resisted one: never paid."),
    sparse("policy", kinds.TEXT, "For experience rating refunds."),
    optional("has_life", kinds.YES_NO, "Whether a waiver claim is expected too. Default: yes."),
    key="id",
    own_columns="read",
)

EXITS = table(
    Field("benefit", kinds.choice("ltd", "waiver", "survivors", "paid_up", "creditor")),
    Field("id", kinds.TEXT),
    Field("termination_date", kinds.DATE),
    sparse("reason", _EXIT_REASON),
    key="benefit id",
)


class Expenses(Section):
    """Expenses of paying claims. Default: none."""

    ratio: Annotated[float, one(usual.CLAIM_EXPENSE_RATIO)] = 0.0
    """Of benefits."""
    monthly: Annotated[float, one(usual.size(400, of=usual.DOLLARS))] = 0.0
    """For each life, rising with `group.inflation`."""
    margin: Annotated[float, one(usual.RISK_MARGIN)]


class Offsets(Section):
    """Government benefits that are expected but not yet approved."""

    approval: Annotated[
        dict[int, float], _steps(kinds.SHARE.usually(0, 0.2)), About(say("Monthly chance that an offset is approved"))
    ]
    """The monthly chance of approval for an open claim."""
    retroactive_months: Annotated[int, one(MONTHS)]
    """The most months of past benefits that approval recovers."""
    margin: Annotated[float, one(usual.RISK_MARGIN)]
    """Reduces the chance of approval."""


_PROBABILITIES = keyed(kinds.choice("pending", "resisted", "suspended", "closed"), usual.SHARE)


class Ltd(Section):
    """Reported long-term disability claims."""

    probabilities: Annotated[
        dict[str, float],
        _PROBABILITIES,
        About(say("Chance that an LTD claim is paid"), step="decrements", turn=2),
    ] = {}  # noqa: RUF012
    """For each status but approved, the chance that the claim is paid."""
    probability_margin: Annotated[
        float | None,
        one(usual.RISK_MARGIN),
        About(say("Margin on the chance that an LTD claim is paid"), step="group_margins", turn=2),
    ] = None
    """Raises those chances, by this share of themselves. Required with them."""
    expenses: Annotated[Expenses | None, About(say("LTD expenses"), step="decrements", turn=2)] = None
    claimants: Annotated[Table, LTD_CLAIMANTS, About(say("LTD claimants"), is_dated=True)]
    terminations: Annotated[Table, TERMINATIONS, About(say("LTD termination rates"), step="decrements")]
    termination_factor: Annotated[
        dict[int, float] | str | None,
        either(_steps(FACTOR), [FROM_STUDY]),
        About(
            say("Factor on LTD termination rates"),
            step="decrements",
            if_absent=percent(1, 0),
        ),
    ] = None
    """Adjusts the table to the company's experience. `study` adopts the factors of `group.study`."""
    factors: Annotated[
        Table | None,
        FACTORS,
        About(say("Factors on LTD termination rates"), step="decrements", turn=4),
    ] = None
    """More factors, by sex, age or the columns of `group.vary_by`. Rows that fill different columns multiply."""
    termination_margin: Annotated[
        MarginSteps,
        About(say("Margin on LTD termination rates"), step="group_margins"),
    ]
    """Reduces termination rates, by this share of themselves."""
    recurrence: Annotated[
        float, one(kinds.SHARE.usually(0, 0.15, least=0.001)), About(say("Recurrence of LTD claims"), step="decrements")
    ] = 0.0
    """The share of terminations that recur. It reduces termination rates."""
    offsets: Annotated[Offsets | None, About(say("Expected LTD offsets"), step="decrements")] = None
    cola_date: Annotated[
        str,
        one(kinds.choice("anniversary", "january")),
        About(step="decrements", turn=3),
    ] = "anniversary"
    """When benefits rise: on each anniversary of disability, or each January."""
    legal_cost: Annotated[
        float,
        one(usual.size(500_000, of=usual.DOLLARS)),
        About(say("Legal cost of a resisted claim"), step="decrements", turn=2),
    ] = 0.0
    """For each resisted claim, whatever its outcome."""


class Study(Section):
    """A study of LTD terminations, against the table of `group.ltd` before any factor or margin."""

    claims: Annotated[
        Table,
        table(
            *_PERSON,
            Field("disability_date", kinds.DATE),
            Field(
                "elimination_months", kinds.or_nil(MONTHS.usually(0, 24)), "A claim is exposed once this has passed."
            ),
            Field("monthly_benefit", _MONTHLY_BENEFIT, "Its weight, by amount."),
            Field("termination_date", kinds.DATE, "Empty: still open.", sparse=True, no_value=_NEVER),
            sparse("reason", _REASON, "An expiry or a settlement ends the exposure, and is no termination."),
            *_END,
            sparse("cause", kinds.TEXT),
            key="id",
            own_columns="read",
        ),
        About(say("History of LTD claims")),
    ]
    """Every claim that was open at some time in the period."""
    start: Annotated[Date, About(step="decrements", turn=4)]
    """The period's first day."""
    end: Annotated[date | None, one(kinds.DATE), About(step="decrements", turn=4)] = None
    """Its last. Default: the valuation date."""
    durations: Annotated[
        tuple[int, ...],
        several(MONTH_NUMBER),
        About(step="decrements", turn=4),
    ] = (
        1,
        13,
        25,
        37,
        61,
        121,
    )
    """The first month of each band."""
    ages: Annotated[tuple[int, ...], several(AGE), About(step="decrements", turn=4)] = (0, 35, 45, 55)
    """At disability: the youngest of each band."""
    confidence: Annotated[
        float,
        one(kinds.Numeric("a level from 50% to 99.9%", 0.5, 0.999, 1).usually()),
        About(step="decrements", turn=4),
    ] = 0.95
    """Of the intervals."""
    full_credibility: Annotated[
        int, one(kinds.whole(1, 10**7).usually(unit="count")), About(step="decrements", turn=4)
    ] = 1082
    """Terminations. With 1,082, a Poisson count is within 5% of its mean nine times in ten."""
    weights: Annotated[str, one(kinds.choice("count", "amount")), About(step="decrements", turn=4)] = "count"
    """The ratio from which the factors come."""
    adopt_by: Annotated[tuple[str, ...], several(kinds.TEXT), About(step="decrements", turn=4)] = ("duration",)
    """For `termination_factor: study`: any of `duration`, `sex`, `age` and the columns of `group.vary_by`."""


class Waiver(Section):
    """Life insurance that continues without premium during disability."""

    probabilities: Annotated[dict[str, float], _PROBABILITIES, About(step="decrements", turn=6)] = {}  # noqa: RUF012
    """For each status but approved, the chance that the claim is paid."""
    probability_margin: Annotated[float | None, one(usual.RISK_MARGIN), About(step="group_margins", turn=3)] = None
    """Raises those chances, by this share of themselves. Required with them."""
    expenses: Annotated[Expenses | None, About(step="decrements", turn=6)] = None
    claimants: Annotated[
        Table,
        table(*_PERSON, *_DISABLED, Field("face_amount", _FACE_AMOUNT), key="id", own_columns="read"),
        About(say("Waiver claimants"), is_dated=True),
    ]
    deaths: Annotated[Table, DEATHS, About(say("Death rates of waiver claimants"), step="decrements", turn=5)]
    recoveries: Annotated[
        Table,
        RECOVERIES,
        About(say("Recovery rates of waiver claimants"), step="decrements", turn=5),
    ]
    decrements: Annotated[
        str,
        one(kinds.choice("independent", "dependent")),
        About(step="decrements", turn=4),
    ] = "independent"
    """`dependent`: the two tables' rates are probabilities from one table, as in the Krieger and 2005 tables."""
    improvement: Annotated[Improvement | None, About(step="decrements", turn=4)] = None
    """Of the death rates."""
    death_factor: Annotated[FactorSteps, About(step="decrements", turn=5)] = None
    recovery_factor: Annotated[FactorSteps, About(step="decrements", turn=5)] = None
    death_margin: Annotated[MarginSteps, About(step="group_margins", turn=2)]
    """Raises death rates."""
    recovery_margin: Annotated[MarginSteps, About(step="group_margins", turn=2)]
    """Reduces recovery rates."""


class _Mortal(Section):
    mortality: Annotated[Table, MORTALITY]  # each benefit gives it a label
    improvement: Annotated[Improvement | None, About(step="decrements", turn=7)] = None
    mortality_margin: Annotated[float, one(usual.RISK_MARGIN), About(step="group_margins", turn=3)]
    """Moves mortality in the direction that raises the liability."""
    expenses: Annotated[Expenses | None, About(step="decrements", turn=7)] = None


class Survivors(_Mortal):
    """Survivor income benefits in payment. A life with no end date or age is paid for life."""

    mortality: Annotated[Table, MORTALITY, About(say("Mortality of survivors"), step="decrements", turn=7)]
    lives: Annotated[
        Table,
        table(
            *_PERSON,
            Field("monthly_benefit", _MONTHLY_BENEFIT),
            *_END,
            optional("guaranteed_months", kinds.or_nil(MONTHS), "Still to run."),
            *_COLA,
            _SELECTED,
            key="id",
            own_columns="read",
        ),
        About(say("Survivors"), is_dated=True),
    ]


class PaidUp(_Mortal):
    """Paid-up life insurance. A life with no end date or age is covered for life."""

    mortality: Annotated[Table, MORTALITY, About(say("Mortality of paid-up lives"), step="decrements", turn=7)]
    lives: Annotated[
        Table,
        table(*_PERSON, Field("face_amount", _FACE_AMOUNT), *_END, _SELECTED, key="id", own_columns="read"),
        About(say("Paid-up lives"), is_dated=True),
    ]


class Creditor(_Mortal):
    """Life insurance on loans that are repaid in level monthly instalments."""

    mortality: Annotated[Table, MORTALITY, About(say("Mortality of borrowers"), step="decrements", turn=7)]
    lives: Annotated[
        Table,
        table(
            *_PERSON,
            Field("balance", _FACE_AMOUNT),
            Field("loan_rate", kinds.or_nil(kinds.SPREAD.usually(0, 0.25, least=0.001)), "Yearly, compounded monthly."),
            Field("months_left", kinds.whole(1, 600, time_unit="months").usually()),
            Field("monthly_premium", usual.size(5000, of=usual.DOLLARS), "After commissions; 0 for a single premium."),
            _SELECTED,
            key="id",
            own_columns="read",
        ),
        About(say("Insured borrowers"), is_dated=True),
    ]
    lapse_rate: Annotated[float, one(kinds.SHARE.usually(0, 0.5, least=0.005)), About(step="decrements", turn=7)]
    """Yearly, for loans repaid early."""


class StruckOn(Section):
    """[The assumptions behind given amounts](group.md#amounts-struck-on-other-assumptions). Default: today's."""

    rate: Annotated[Curve | None, CURVE] = None
    """The rate or curve at which the long-term IBNR is a present value."""
    termination_factor: Annotated[dict[int, float] | str | None, either(_steps(FACTOR), [FROM_STUDY])] = None
    """As in `group.ltd`: for the long-term IBNR, the price of future claims, and the policyholder basis of refunds."""
    inflation: Annotated[float | None, one(kinds.RATE)] = None
    """For the same three."""
    expenses: Expenses | None = None
    """As in `group.ltd`: for the price of future claims."""
    paid_up_mortality: Annotated[Table | None, MORTALITY, About(say("Mortality agreed for paid-up treaties"))] = None
    """For the premiums of a treaty with a `premium_ratio`."""
    creditor_mortality: Annotated[Table | None, MORTALITY, About(say("Mortality agreed for creditor treaties"))] = None
    """The same."""
