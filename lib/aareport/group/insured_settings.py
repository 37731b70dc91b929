"""Settings for lives that are still insured: paid-up life, creditor insurance and active lives."""

from typing import Annotated

from aareport.group.life_settings import REDUCTIONS, Mortal
from aareport.group.lives_settings import END, FACE_AMOUNT, NO_DATE, PERSON, SELECTED, MarginSteps
from aareport.group.tables.settings import AGE, MONTHS, MORTALITY, SEX, TERMINATIONS
from aareport.inputs import kinds, usual
from aareport.inputs.about import About
from aareport.inputs.settings import Date, Section, one, table
from aareport.inputs.tables import Field, Table, optional, sparse
from aareport.words import say

_LAPSE_RATE = kinds.SHARE.usually(0, 0.5, least=0.005)
_LOAN_MONTHS = kinds.whole(1, 600, time_unit="months").usually()
_SINGLE_PREMIUM = usual.size(100_000, of=usual.DOLLARS)
_LOAN_RATE = Field("loan_rate", kinds.or_nil(kinds.SPREAD.usually(0, 0.25, least=0.001)), "Yearly, compounded monthly.")
_LOAN_PREMIUM = Field(
    "monthly_premium", usual.size(5000, of=usual.DOLLARS), "After commissions; 0 for a single premium."
)
_HAS_DISABILITY = optional("has_disability", kinds.YES_NO, "Whether `disability` covers it. Default: yes.")


class PaidUp(Mortal):
    """Paid-up life insurance. A life with no end date or age is covered for life."""

    mortality: Annotated[Table, MORTALITY, About(say("Mortality of paid-up lives"), step="decrements", turn=7)]
    lives: Annotated[
        Table,
        table(*PERSON, Field("face_amount", FACE_AMOUNT), *END, SELECTED, key="id", own_columns="read"),
        About(say("Paid-up lives"), is_dated=True),
    ]
    reductions: Annotated[
        Table | None, REDUCTIONS, About(say("Reductions of paid-up face amounts"), step="decrements", turn=7)
    ] = None
    """By age. The census gives today's face amounts, after any reduction so far."""


class Disability(Section):
    """Disability claims that are still to come on insured lives."""

    incidence: Annotated[
        Table,
        table(
            Field("age", AGE, "At disability: the youngest of the band. The first band covers younger lives too."),
            Field(
                "annual_rate",
                kinds.SHARE.usually(0.0003, 0.15, is_of_median=True),
                "Of disabilities that outlast the elimination period.",
            ),
            sparse("sex", SEX, "Empty: both."),
            key="age sex",
            own_columns="key",
        ),
    ]
    terminations: Annotated[Table, TERMINATIONS]
    """By recovery or death. They apply from the end of the elimination period."""
    elimination_months: Annotated[int, one(MONTHS.usually(0, 24))]
    benefit_months: Annotated[int | None, one(kinds.whole(1, 1500, time_unit="months").usually())] = None
    """The most payments on one claim. Default: up to the end of the loan or the cover."""
    end_age: Annotated[int | None, one(AGE)] = None
    """At which the disability cover and its payments stop, if that is sooner."""
    incidence_margin: Annotated[float, one(usual.RISK_MARGIN), About(step="group_margins", turn=3)]
    """Raises the incidence."""
    termination_margin: Annotated[MarginSteps, About(step="group_margins", turn=3)]
    """Reduces termination rates."""


class LapseRefund(Section):
    """The part of a single premium that is given back when a loan is repaid early."""

    method: Annotated[str, one(kinds.choice("pro_rata", "rule_of_78"))]
    """With r of n months left, the unearned part is r / n, or r (r + 1) / (n (n + 1))."""
    share: Annotated[float, one(kinds.SHARE.usually(0.3, 1))] = 1.0
    """Of the unearned part, after any charge and any commission that is recovered."""


class FutureLoans(Section):
    """Loans that must be insured at today's rates, up to the next date on which rates can be adjusted."""

    loans: Annotated[
        Table,
        table(
            Field("name", kinds.TEXT),
            Field("loans_a_month", kinds.Numeric("a number of loans", 0).usually(unit="count")),
            Field("sex", SEX),
            Field("age", AGE, "Last birthday."),
            Field("balance", FACE_AMOUNT, "Of one loan, when it is made."),
            _LOAN_RATE,
            Field("months", _LOAN_MONTHS, "Its term."),
            _LOAN_PREMIUM,
            optional("single_premium", _SINGLE_PREMIUM, "Before commission."),
            _HAS_DISABILITY,
            key="name",
            is_per_life=True,
            own_columns="read",
        ),
        About(say("Typical future loans"), step="decrements", turn=7),
    ]
    until: Annotated[Date, About(on_roll="update")]
    """The next date on which rates can be adjusted. Loans are made at each month's end before it."""
    commission: Annotated[
        float | None, one(kinds.SHARE.usually(0, 0.7, least=0.005)), About(step="decrements", turn=7)
    ] = None
    """With other costs of issue, as a share of a single premium. Required with one."""
    margin: Annotated[float, one(usual.RISK_MARGIN), About(step="group_margins", turn=3)]
    """Raises the number of loans."""


class Creditor(Mortal):
    """Life and disability insurance on loans that are repaid in level monthly instalments."""

    mortality: Annotated[Table, MORTALITY, About(say("Mortality of borrowers"), step="decrements", turn=7)]
    lives: Annotated[
        Table,
        table(
            *PERSON,
            Field("balance", FACE_AMOUNT),
            _LOAN_RATE,
            Field("months_left", _LOAN_MONTHS),
            _LOAN_PREMIUM,
            optional("single_premium", _SINGLE_PREMIUM, "As it was paid. Required with `refund`."),
            sparse("original_months", _LOAN_MONTHS, "The term that a single premium bought."),
            _HAS_DISABILITY,
            SELECTED,
            key="id",
            own_columns="read",
        ),
        About(say("Insured borrowers"), is_dated=True),
    ]
    lapse_rate: Annotated[float, one(_LAPSE_RATE), About(step="decrements", turn=7)]
    """Yearly, for loans repaid early."""
    lapse_margin: Annotated[float | None, one(usual.RISK_MARGIN), About(step="group_margins", turn=3)] = None
    """Moves each loan's lapse rate in the direction that raises its liability. Required with `refund`."""
    disability: Annotated[Disability | None, About(say("Disability of borrowers"), step="decrements", turn=7)] = None
    """It pays the loan's instalments."""
    refund: Annotated[LapseRefund | None, About(say("Refunds on lapse"), step="decrements", turn=7)] = None
    future_loans: Annotated[FutureLoans | None, About(say("Future loans"))] = None


class ActiveLives(Mortal):
    """Optional and association cover whose premium rates are guaranteed, valued certificate by certificate."""

    mortality: Annotated[Table, MORTALITY, About(say("Mortality of active lives"), step="decrements", turn=7)]
    lives: Annotated[
        Table,
        table(
            *PERSON,
            Field("face_amount", FACE_AMOUNT),
            optional("disability_benefit", usual.size(60_000, of=usual.DOLLARS), "Monthly. It needs `disability`."),
            Field("monthly_premium", usual.size(5000, of=usual.DOLLARS), "Now, after commissions."),
            *END,
            Field(
                "guarantee_end",
                kinds.DATE,
                "When the premium rates can next be adjusted. Empty: never.",
                sparse=True,
                no_value=NO_DATE,
            ),
            SELECTED,
            key="id",
            own_columns="read",
        ),
        About(say("Active lives"), is_dated=True),
    ]
    premium_scale: Annotated[
        Table | None,
        table(
            Field("age", AGE, "Attained: the youngest of the band. The first band covers younger lives too."),
            Field("rate", kinds.Numeric("a premium rate above 0", 1e-9).usually(unit="number"), "In any one unit."),
            sparse("sex", SEX, "Empty: both."),
            key="age sex",
            own_columns="key",
        ),
        About(say("Premium rates of active lives"), step="decrements", turn=7),
    ] = None
    """For step-rated premiums: each life's premium moves in proportion to it. Default: level premiums."""
    lapse_rate: Annotated[float, one(_LAPSE_RATE), About(step="decrements", turn=7)]
    """Yearly."""
    lapse_margin: Annotated[float, one(usual.RISK_MARGIN), About(step="group_margins", turn=3)]
    """Moves each life's lapse rate in the direction that raises its liability."""
    disability: Annotated[Disability | None, About(say("Disability of active lives"), step="decrements", turn=7)] = None
