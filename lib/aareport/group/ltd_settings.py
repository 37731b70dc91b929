"""Settings for long-term disability claims, and for the study of their terminations."""

from typing import Annotated

from aareport.group.lives_settings import (
    COLA,
    DISABLED,
    END,
    FROM_STUDY,
    MONTHLY_BENEFIT,
    NO_DATE,
    PERSON,
    PROBABILITIES,
    REASON,
    ClaimExpenses,
    MarginSteps,
    steps,
)
from aareport.group.study_settings import StudyOptions
from aareport.group.tables.settings import (
    AGE,
    FACTOR,
    FACTORS,
    MONTHS,
    TERMINATIONS,
)
from aareport.inputs import kinds, usual
from aareport.inputs.about import About
from aareport.inputs.settings import (
    Section,
    either,
    one,
    table,
)
from aareport.inputs.tables import Field, Table, dash_is_empty, optional, sparse
from aareport.words import percent, say


def _end_date(name: str, doc: str) -> Field:
    """A column of dates that may be empty, or hold the year 9999 for none."""
    return Field(name, kinds.DATE, doc, optional=True, sparse=True, no_value=NO_DATE)


_MONTHLY_OFFSET = usual.size(10_000, of=usual.DOLLARS)
LTD_CLAIMANTS = table(
    *PERSON,
    *DISABLED,
    Field("monthly_benefit", MONTHLY_BENEFIT, "Now, before offsets."),
    optional("approved_offset", _MONTHLY_OFFSET, "Monthly CPP or QPP already approved."),
    optional("other_offset", _MONTHLY_OFFSET, "Monthly, such as workers' compensation."),
    optional("expected_offset", _MONTHLY_OFFSET, "Monthly CPP or QPP if it is approved later."),
    dash_is_empty(
        sparse("approval_chance", usual.SHARE, "That it is ever approved. Empty: by the rates of `offsets.approval`.")
    ),
    _end_date("cpp_end_date", "Of the approved or expected CPP or QPP offset. Empty: it has none."),
    sparse("cpp_end_age", AGE, "The same, by age."),
    _end_date("other_end_date", "Of `other_offset`. Empty: it has none."),
    sparse("other_end_age", AGE, "The same, by age."),
    optional("partial_offset", _MONTHLY_OFFSET, "The monthly reduction for earnings."),
    sparse("partial_months", MONTHS, "How long that lasts. Empty: throughout."),
    *COLA,
    optional("aso_months", kinds.or_nil(MONTHS), "From disability: the period that is administered but not insured."),
    sparse("paid_to", kinds.DATE, "Required for a suspended claim. Empty for a pending or resisted one: never paid."),
    dash_is_empty(
        sparse(
            "settlement_amount",
            usual.size(2_000_000, of=usual.DOLLARS),
            "The lump sum if this resisted claim settles. Empty: by `settlements.benefit_months`.",
        )
    ),
    _end_date("settlement_date", "When that would be paid. Empty: after `settlements.delay_months`."),
    sparse("policy", kinds.TEXT, "For experience rating refunds."),
    optional("has_life", kinds.YES_NO, "Whether a waiver claim is expected too. Default: yes."),
    key="id",
    own_columns="read",
)


class Offsets(Section):
    """Government benefits that are expected but not yet approved."""

    approval: Annotated[
        dict[int, float], steps(kinds.SHARE.usually(0, 0.2)), About(say("Monthly chance that an offset is approved"))
    ]
    """The monthly chance of approval for an open claim."""
    retroactive_months: Annotated[int, one(MONTHS)]
    """The most months of past benefits that approval recovers."""
    margin: Annotated[float, one(usual.RISK_MARGIN)]
    """Reduces the chance of approval."""


class CppFactors(Section):
    """Factors on termination rates by CPP or QPP status. The margin on terminations applies after them."""

    approved: Annotated[
        dict[int, float], steps(FACTOR), About(say("Factor on terminations, if approved for CPP or QPP"))
    ]
    """For a life with an `approved_offset`, and for one with an `expected_offset` from the month after its approval."""
    not_approved: Annotated[
        dict[int, float], steps(FACTOR), About(say("Factor on terminations, if not approved for CPP or QPP"))
    ]
    """For any other life."""


class OffsetStops(Section):
    """The chance that an `other_offset`, such as workers' compensation, stops while the claim goes on."""

    rate: Annotated[
        dict[int, float], steps(kinds.SHARE.usually(0, 0.1)), About(say("Monthly chance that another offset stops"))
    ]
    """Monthly."""
    margin: Annotated[float, one(usual.RISK_MARGIN), About(say("Margin on the chance that another offset stops"))]
    """Raises that chance, by this share of itself."""


class Settlements(Section):
    """Lump sums that take the place of all the payments on resisted claims."""

    chance: Annotated[float, one(usual.SHARE), About(say("Chance that a resisted claim is settled"))]
    """That a resisted claim is settled. `probabilities.resisted` is then the chance that any other is paid."""
    benefit_months: Annotated[int, one(MONTHS.usually(1, 120)), About(say("Months of benefit in a settlement"))]
    """The lump sum, in months of today's net benefit. It is at most the months owed and still to run."""
    delay_months: Annotated[int, one(kinds.or_nil(MONTHS.usually(0, 60))), About(say("Months until a settlement"))]
    """From the valuation date to its payment."""
    margin: Annotated[float, one(usual.RISK_MARGIN), About(say("Margin on settlements"))]
    """Raises the lump sums."""


class UnreportedTerminations(Section):
    """Approved claims that have terminated, though the census still has them."""

    lag_months: Annotated[
        float,
        one(kinds.Numeric("a number of months up to 24", 0, 24, time_unit="months").usually(0, 3, least=0.1)),
        About(say("Months until a termination is recorded")),
    ]
    """The average time from a termination until the census shows it."""
    margin: Annotated[float, one(usual.RISK_MARGIN), About(say("Margin on the time until a termination is recorded"))]
    """Shortens that time, by this share of itself."""


class Ltd(Section):
    """Reported long-term disability claims."""

    probabilities: Annotated[
        dict[str, float],
        PROBABILITIES,
        About(say("Chance that an LTD claim is paid"), step="decrements", turn=2),
    ] = {}  # noqa: RUF012
    """For each status but approved, the chance that the claim is paid."""
    probability_margin: Annotated[
        float | None,
        one(usual.RISK_MARGIN),
        About(say("Margin on the chance that an LTD claim is paid"), step="group_margins", turn=2),
    ] = None
    """Raises those chances, by this share of themselves. Required with them."""
    expenses: Annotated[ClaimExpenses | None, About(say("LTD expenses"), step="decrements", turn=2)] = None
    claimants: Annotated[Table, LTD_CLAIMANTS, About(say("LTD claimants"), is_dated=True)]
    terminations: Annotated[Table, TERMINATIONS, About(say("LTD termination rates"), step="decrements")]
    termination_factor: Annotated[
        dict[int, float] | str | None,
        either(steps(FACTOR), [FROM_STUDY]),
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
    cpp_factors: Annotated[
        CppFactors | None, About(say("LTD terminations by CPP or QPP status"), step="decrements", turn=4)
    ] = None
    approval_factors: Annotated[
        Table | None, FACTORS, About(say("Factors on the chance that an offset is approved"), step="decrements", turn=4)
    ] = None
    """On `offsets.approval`, by sex, age at disability or the columns of `group.vary_by`."""
    other_offset_stops: Annotated[
        OffsetStops | None, About(say("Other LTD offsets that stop"), step="decrements", turn=4)
    ] = None
    settlements: Annotated[
        Settlements | None, About(say("Settlements of resisted LTD claims"), step="decrements", turn=4)
    ] = None
    unreported_terminations: Annotated[
        UnreportedTerminations | None, About(say("LTD claims terminated but not reported"), step="decrements", turn=4)
    ] = None


class Study(StudyOptions):
    """A study of LTD terminations, against the table of `group.ltd` before any margin."""

    claims: Annotated[
        Table,
        table(
            *PERSON,
            Field("disability_date", kinds.DATE),
            Field(
                "elimination_months", kinds.or_nil(MONTHS.usually(0, 24)), "A claim is exposed once this has passed."
            ),
            Field("monthly_benefit", MONTHLY_BENEFIT, "Its weight, by amount."),
            Field("termination_date", kinds.DATE, "Empty: still open.", sparse=True, no_value=NO_DATE),
            sparse("reason", REASON, "An expiry or a settlement ends the exposure, and is no termination."),
            *END,
            sparse("cause", kinds.TEXT),
            key="id",
            own_columns="read",
        ),
        About(say("History of LTD claims")),
    ]
    """Every claim that was open at some time in the period."""
    against: Annotated[str, one(kinds.choice("table", "factors")), About(step="decrements", turn=4)] = "table"
    """`factors`: the expected terminations include `group.ltd.factors`, so that no experience counts twice."""
