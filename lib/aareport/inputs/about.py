"""What the rest of the program needs to know of a setting. It stands on the setting's own field, and in no list."""

from dataclasses import dataclass
from typing import Literal

from aareport.words import NO_WORDS, Words

ChangeStep = Literal[
    "estimates",
    "patterns",
    "expenses",
    "decrements",
    "rates",
    "claims_margin",
    "investment_margin",
    "reinsurance_margin",
    "group_margins",
    "ifrs17_curve",
    "ifrs17_risk",
    "ifrs17_reinsurance",
    "capital",
    "stress",
]


@dataclass(frozen=True)
class About:
    """An annotation for a setting, as in `tail: Annotated[float, one(FACTOR), About(say("Tail"), step="estimates")]`.

    A table's column takes one as `about`. A section hands its `step`, `on_roll`, `role` and `is_listed` down to every
    setting within it.
    """

    label: Words = NO_WORDS
    """What a report calls it. Default: the label of its section, and then its key in words."""
    step: ChangeStep | None = None
    """Its step in the analysis of change. A setting that has none is data, which comes first."""
    is_data: bool = False
    """Whether it is data although its section has a step, which it then does not take."""
    turn: int = 1
    """A step revalues its settings by their turns, and those of one turn in the schema's order."""
    is_step_under_ifrs17: bool = True
    """Whether the analysis of change revalues it in a report under IFRS 17."""
    basis: Literal["both", "notes", "notes_and_bridge"] = "both"
    """The reporting basis that uses it. Under IFRS 17, `notes_and_bridge` serves only the bridge from the notes."""
    on_roll: Literal["review", "update", "remove", "new_period", "leave"] = "review"
    """What `roll` does with it.

    `review` carries it forward, and asks for an assumption to be reviewed or a table of data to be renewed.
    `update` carries an amount forward, and quotes it to be replaced.
    `remove` drops it, and asks for what `to_do` says.
    `new_period` drops the amounts of the past period, and asks for those of the next.
    `leave` asks for nothing.
    """
    to_do: str = ""
    """With `remove` or `new_period`: what the actuary should give in its place."""
    is_dated: bool = False
    """Whether it describes the company at one date, so that the prior valuation's very same value draws a warning.

    On a section, it holds for the section's tables. On a column, it holds for a table that has amounts in that column.
    """
    role: Literal["valued", "threshold", "presentation"] = "valued"
    """Only what is `valued` can move a figure. A `threshold` is still a judgement, since it can hide a finding."""
    is_listed: bool = True
    """Whether the appendix of assumptions lists it. It does not list facts, nor what has an exhibit of its own."""
    holds_selections: bool = False
    """Whether it is a table of data that also holds judgements, such as a loss ratio or a margin.

    On a column of amounts in such a table, it says that they too are judgements, as a retention is.
    """
    if_absent: Words = NO_WORDS
    """What applies where it is not given, for the summary of changed assumptions."""
    is_read_for_prior_year: bool = True
    """Whether a prior year needs it, which does not need what its own report compared or said."""
    varies_by_benefit: bool = False
    """Whether it takes the names of group benefits, as well as those of lines."""
    is_borrowed: bool = False
    """Whether its section belongs elsewhere in the schema, so that what is said of its fields does not hold here."""


NOTHING_SAID = About()
