"""Settings for claims under group life insurance: waiver, total and permanent disability, and annuities."""

from typing import Annotated

from aareport.group.lives_settings import (
    COLA,
    DISABLED,
    END,
    FACE_AMOUNT,
    FROM_STUDY,
    MONTHLY_BENEFIT,
    NO_DATE,
    PERSON,
    PROBABILITIES,
    REASON,
    SELECTED,
    ClaimExpenses,
    Expenses,
    MarginSteps,
    steps,
)
from aareport.group.study_settings import StudyOptions
from aareport.group.tables.settings import (
    AGE,
    DEATHS,
    FACTOR,
    MONTHS,
    MORTALITY,
    RECOVERIES,
    SEX,
    Improvement,
)
from aareport.inputs import kinds, usual
from aareport.inputs.about import About
from aareport.inputs.settings import (
    Section,
    either,
    one,
    table,
)
from aareport.inputs.tables import Field, Table, optional, sparse
from aareport.words import say

REDUCTIONS = table(
    Field("age", AGE, "From this birthday."),
    Field("share", kinds.SHARE.usually(0, 1, least=0.05), "Of the face amount before any reduction."),
    sparse("sex", SEX, "Empty: both."),
    key="age sex",
    own_columns="key",
)
_FactorOrStudy = Annotated[dict[int, float] | str | None, either(steps(FACTOR), [FROM_STUDY])]
_CONVERTING = kinds.SHARE.usually(0, 0.6, least=0.002)
_CHILD_FACTOR = kinds.Numeric("a factor such as 50% or 0.5", 0, 10, 10).usually(0, 3, least=0.05)


class Conversions(Section):
    """The cost of the individual policies that are taken without evidence when cover ends or reduces."""

    on_expiry: Annotated[float, one(_CONVERTING)] = 0.0
    """The share of the cover that is converted when it reaches its end date or age."""
    on_reduction: Annotated[float, one(_CONVERTING)] = 0.0
    """The share of each reduction that is converted."""
    on_recovery: Annotated[float, one(_CONVERTING)] = 0.0
    """The share of the cover that is converted when a claimant recovers."""
    cost: Annotated[float, one(kinds.SHARE.usually(0, 0.6, least=0.005))]
    """At conversion, as a share of the amount converted: the extra mortality and expenses."""
    largest: Annotated[float | None, one(kinds.LIMIT.usually(0, 5_000_000, of=usual.DOLLARS, least=1000))] = None
    """The most that one life may convert at a time. Default: no limit."""
    margin: Annotated[float, one(usual.RISK_MARGIN), About(step="group_margins", turn=3)]
    """Raises the cost."""


class Dependants(Section):
    """Life insurance on dependants, which continues for as long as the claimant's does."""

    lives: Annotated[
        Table,
        table(
            *PERSON,
            Field("claimant", kinds.TEXT, "The `id` of the waiver claim."),
            Field("face_amount", FACE_AMOUNT),
            *END,
            SELECTED,
            key="id",
            own_columns="read",
        ),
        About(say("Dependants of waiver claimants"), is_dated=True),
    ]
    mortality: Annotated[Table, MORTALITY, About(say("Mortality of dependants"), step="decrements", turn=7)]
    improvement: Annotated[Improvement | None, About(step="decrements", turn=7)] = None
    mortality_margin: Annotated[float, one(usual.RISK_MARGIN), About(step="group_margins", turn=3)]
    """Raises the dependants' mortality."""


class DisabledLives(Section):
    """What the benefits share whose claims end by death or by recovery."""

    probabilities: Annotated[dict[str, float], PROBABILITIES, About(step="decrements", turn=6)] = {}  # noqa: RUF012
    """For each status but approved, the chance that the claim is paid."""
    probability_margin: Annotated[float | None, one(usual.RISK_MARGIN), About(step="group_margins", turn=3)] = None
    """Raises those chances, by this share of themselves. Required with them."""
    claimants: Annotated[
        Table,
        table(*PERSON, *DISABLED, Field("face_amount", FACE_AMOUNT), key="id", own_columns="read"),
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
    death_factor: Annotated[dict[int, float] | str | None, steps(FACTOR), About(step="decrements", turn=5)] = None
    recovery_factor: Annotated[dict[int, float] | str | None, steps(FACTOR), About(step="decrements", turn=5)] = None
    death_margin: Annotated[MarginSteps, About(step="group_margins", turn=2)]
    """Raises death rates."""
    recovery_margin: Annotated[MarginSteps, About(step="group_margins", turn=2)]
    """Reduces recovery rates."""


class Waiver(DisabledLives):
    """Life insurance that continues without premium during disability."""

    expenses: Annotated[ClaimExpenses | None, About(step="decrements", turn=6)] = None
    death_factor: Annotated[_FactorOrStudy, About(step="decrements", turn=5)] = None
    """Adjusts the table to the company's experience. `study` adopts the factors of `group.waiver_study`."""
    recovery_factor: Annotated[_FactorOrStudy, About(step="decrements", turn=5)] = None
    """The same."""
    reductions: Annotated[
        Table | None, REDUCTIONS, About(say("Reductions of waiver face amounts"), step="decrements", turn=6)
    ] = None
    """By age. The census gives today's face amounts, after any reduction so far."""
    dependants: Annotated[Dependants | None, About(say("Dependants’ life insurance"))] = None
    conversions: Annotated[Conversions | None, About(say("Conversions from waiver"), step="decrements", turn=6)] = None


class WaiverStudy(StudyOptions):
    """A study of waiver claims' deaths and recoveries, against the tables of `group.waiver` before any adjustment."""

    claims: Annotated[
        Table,
        table(
            *PERSON,
            Field("disability_date", kinds.DATE),
            Field(
                "elimination_months", kinds.or_nil(MONTHS.usually(0, 24)), "A claim is exposed once this has passed."
            ),
            Field("face_amount", FACE_AMOUNT, "Its weight, by amount."),
            Field("termination_date", kinds.DATE, "Empty: still open.", sparse=True, no_value=NO_DATE),
            Field("reason", REASON, "Required with a `termination_date`.", sparse=True),
            *END,
            sparse("cause", kinds.TEXT),
            key="id",
            own_columns="read",
        ),
        About(say("History of waiver claims")),
    ]
    """Every claim that was open at some time in the period."""


class Tpd(DisabledLives):
    """Total and permanent disability: a lump sum or monthly instalments, paid while the claimant is still disabled."""

    expenses: Annotated[Expenses | None, About(step="decrements", turn=6)] = None
    claimants: Annotated[
        Table,
        table(
            *PERSON,
            *DISABLED,
            Field("face_amount", FACE_AMOUNT, "All that is still to be paid, with any interest in the instalments."),
            optional(
                "instalments",
                kinds.whole(1, 600, time_unit="months").usually(),
                "Monthly and equal, of which the last is at the end date or age. Default: 1, a lump sum.",
            ),
            key="id",
            own_columns="read",
        ),
        About(say("Claimants for total and permanent disability"), is_dated=True),
    ]
    deaths: Annotated[
        Table, DEATHS, About(say("Death rates in total and permanent disability"), step="decrements", turn=5)
    ]
    recoveries: Annotated[
        Table, RECOVERIES, About(say("Recovery rates in total and permanent disability"), step="decrements", turn=5)
    ]
    death_margin: Annotated[MarginSteps, About(step="group_margins", turn=2)]
    """Raises death rates if the balance is paid on death, and otherwise reduces them."""
    on_death: Annotated[str, one(kinds.choice("paid", "forfeited")), About(step="decrements", turn=6)]
    """What becomes of the unpaid balance when a claimant dies."""


class Mortal(Section):
    """What the benefits share that turn on mortality by age."""

    mortality: Annotated[Table, MORTALITY]  # each benefit gives it a label
    improvement: Annotated[Improvement | None, About(step="decrements", turn=7)] = None
    mortality_margin: Annotated[float, one(usual.RISK_MARGIN), About(step="group_margins", turn=3)]
    """Moves mortality in the direction that raises the liability."""
    expenses: Annotated[Expenses | None, About(step="decrements", turn=7)] = None


class Remarriage(Section):
    """For survivors whose benefits end or reduce on remarriage."""

    rates: Annotated[
        Table,
        table(
            Field("age", AGE, "Attained: the youngest of the band. The first band covers younger lives too."),
            Field("annual_rate", kinds.SHARE.usually(0, 0.2)),
            sparse("sex", SEX, "Empty: both."),
            key="age sex",
            own_columns="key",
        ),
        About(say("Rates of remarriage")),
    ]
    margin: Annotated[float, one(usual.RISK_MARGIN), About(step="group_margins", turn=3)]
    """Reduces the rates."""


class Children(Section):
    """Benefits for children, each paid for certain up to its end date or age."""

    lives: Annotated[
        Table,
        table(
            Field("id", kinds.TEXT),
            Field("survivor", kinds.TEXT, "The `id` of the family's row in `lives`."),
            Field("birth_date", kinds.DATE),
            Field("monthly_benefit", usual.size(10_000, of=usual.DOLLARS, least=5), "Now, before the two factors."),
            *END,
            key="id",
        ),
        About(say("Children of survivors"), is_dated=True),
    ]
    by_number: Annotated[
        Table | None,
        table(
            Field("child", kinds.whole(1, 30).usually(unit="count"), "From which it applies. 1 is paid longest."),
            Field("factor", _CHILD_FACTOR),
            key="child",
        ),
        About(say("Factors on children’s benefits, by number"), step="decrements", turn=7),
    ] = None
    """Where later children are paid less, or nothing."""
    by_age: Annotated[
        Table | None,
        table(Field("age", AGE, "From this birthday."), Field("factor", _CHILD_FACTOR), key="age"),
        About(say("Factors on children’s benefits, by age"), step="decrements", turn=7),
    ] = None
    """Where a benefit changes as the child grows."""

    def factors(self, name: str) -> dict[int, float]:
        """The factors of `by_number` or of `by_age`, in order, by the child or age from which each applies."""
        rows: Table | None = getattr(self, name)
        if rows is None:
            return {}
        (start,) = rows.spec.key
        return dict(sorted(zip(rows.frame[start].tolist(), rows.frame["factor"].tolist(), strict=True)))


class Survivors(Mortal):
    """Survivor income benefits in payment. A life with no end date or age is paid for life."""

    mortality: Annotated[Table, MORTALITY, About(say("Mortality of survivors"), step="decrements", turn=7)]
    lives: Annotated[
        Table,
        table(
            *PERSON,
            Field("monthly_benefit", MONTHLY_BENEFIT),
            *END,
            optional("guaranteed_months", kinds.or_nil(MONTHS), "Still to run."),
            *COLA,
            optional("lost_on_remarriage", usual.SHARE, "The share of the benefit: 100% if it ends, 0 if it stays."),
            SELECTED,
            key="id",
            own_columns="read",
        ),
        About(say("Survivors"), is_dated=True),
    ]
    remarriage: Annotated[Remarriage | None, About(say("Remarriage"), step="decrements", turn=7)] = None
    """Default: no survivor remarries."""
    children: Annotated[Children | None, About(say("Children’s benefits"))] = None


class Annuities(Section):
    """Settlement annuities: death benefits that the beneficiaries chose to take as an income."""

    lives: Annotated[
        Table,
        table(
            *PERSON,
            Field("monthly_benefit", MONTHLY_BENEFIT),
            *END,
            optional("certain", kinds.YES_NO, "Whether it is paid to its end, even after a death. Default: no."),
            optional("guaranteed_months", kinds.or_nil(MONTHS), "Still to run, of an annuity for life."),
            *COLA,
            SELECTED,
            key="id",
            own_columns="read",
        ),
        About(say("Settlement annuitants"), is_dated=True),
    ]
    mortality: Annotated[
        Table | None, MORTALITY, About(say("Mortality of settlement annuitants"), step="decrements", turn=7)
    ] = None
    """Required unless every annuity is certain."""
    improvement: Annotated[Improvement | None, About(step="decrements", turn=7)] = None
    mortality_margin: Annotated[float | None, one(usual.RISK_MARGIN), About(step="group_margins", turn=3)] = None
    """Reduces mortality. Required with it."""
    expenses: Annotated[Expenses | None, About(step="decrements", turn=7)] = None
