"""Settings for the life insurance benefits that are valued life by life."""

from typing import Annotated

from aareport.group.lives_settings import (
    COLA,
    DISABLED,
    END,
    FACE_AMOUNT,
    MONTHLY_BENEFIT,
    PERSON,
    PROBABILITIES,
    SELECTED,
    Expenses,
    FactorSteps,
    MarginSteps,
)
from aareport.group.tables.settings import (
    DEATHS,
    MONTHS,
    MORTALITY,
    RECOVERIES,
    Improvement,
)
from aareport.inputs import kinds, usual
from aareport.inputs.about import About
from aareport.inputs.settings import (
    Section,
    one,
    table,
)
from aareport.inputs.tables import Field, Table, optional
from aareport.words import say


class Waiver(Section):
    """Life insurance that continues without premium during disability."""

    probabilities: Annotated[dict[str, float], PROBABILITIES, About(step="decrements", turn=6)] = {}  # noqa: RUF012
    """For each status but approved, the chance that the claim is paid."""
    probability_margin: Annotated[float | None, one(usual.RISK_MARGIN), About(step="group_margins", turn=3)] = None
    """Raises those chances, by this share of themselves. Required with them."""
    expenses: Annotated[Expenses | None, About(step="decrements", turn=6)] = None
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
            *PERSON,
            Field("monthly_benefit", MONTHLY_BENEFIT),
            *END,
            optional("guaranteed_months", kinds.or_nil(MONTHS), "Still to run."),
            *COLA,
            SELECTED,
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
        table(*PERSON, Field("face_amount", FACE_AMOUNT), *END, SELECTED, key="id", own_columns="read"),
        About(say("Paid-up lives"), is_dated=True),
    ]


class Creditor(_Mortal):
    """Life insurance on loans that are repaid in level monthly instalments."""

    mortality: Annotated[Table, MORTALITY, About(say("Mortality of borrowers"), step="decrements", turn=7)]
    lives: Annotated[
        Table,
        table(
            *PERSON,
            Field("balance", FACE_AMOUNT),
            Field("loan_rate", kinds.or_nil(kinds.SPREAD.usually(0, 0.25, least=0.001)), "Yearly, compounded monthly."),
            Field("months_left", kinds.whole(1, 600, time_unit="months").usually()),
            Field("monthly_premium", usual.size(5000, of=usual.DOLLARS), "After commissions; 0 for a single premium."),
            SELECTED,
            key="id",
            own_columns="read",
        ),
        About(say("Insured borrowers"), is_dated=True),
    ]
    lapse_rate: Annotated[float, one(kinds.SHARE.usually(0, 0.5, least=0.005)), About(step="decrements", turn=7)]
    """Yearly, for loans repaid early."""
