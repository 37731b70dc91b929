"""What the report calls the rows and the causes of the table of movements."""

from typing import NamedTuple

from aareport.words import Words, say

UNEXPLAINED = say("Unexplained")
# The rows that only some periods have.
OCCASIONAL_ROWS = {
    "restated": say("Restated data: claims incurred before the period"),
    "restated_paid": say("Restated data: claims paid before the period"),
    "years_changed": say("Accident years that joined or left the data"),
    "treaties": say("Changes of treaty on earlier years"),
    "acquired": say("Claims taken over"),
    "lines_dropped": say("Lines that are no longer valued"),
}


def partly_a_remainder(label: Words) -> Words:
    """The label of a row that stands in for payments that are not known."""
    return say("{label} (in part a remainder, not checked)", label=label)


class Cause(NamedTuple):
    """What a cause of a movement is called in a table or a chart, and in a sentence."""

    label: Words
    name: Words


# Translators: The name in lower case is the {cause} in “{amount} for {cause}”.
_CAUSES = {
    "new_claims": Cause(say("New claims"), say("new claims")),
    "paid": Cause(say("Payments"), say("payments")),
    "unwinding": Cause(say("Interest"), say("interest")),
    "change_of_curve": Cause(say("Change of rates on earlier years"), say("the change of rates on earlier years")),
    "finance": Cause(say("Interest and rates"), say("interest and changes in rates")),
    "development": Cause(say("Development of earlier years"), say("the development of earlier years")),
    "margins": Cause(say("Margins on earlier years"), say("the margins on earlier years")),
    "non_performance": Cause(say("Non-performance"), say("non-performance")),
    "restated": Cause(say("Restated data"), say("restated data")),
    "years_changed": Cause(say("Years that joined or left"), say("accident years that joined or left the data")),
    "treaties": Cause(say("Treaties on earlier years"), say("changes of treaty on earlier years")),
    "external": Cause(say("Valued by others"), say("claims valued by others")),
    "investment_components": Cause(say("Deposits made"), say("deposits made")),
    "acquired": Cause(say("Claims taken over"), say("claims taken over")),
    "lines_dropped": Cause(say("No longer valued"), say("lines that are no longer valued")),
    "business": Cause(say("Unexpired cover"), say("unexpired cover and other amounts")),
    "not_compared": Cause(say("Not compared"), say("amounts that could not be compared")),
    "unexplained": Cause(UNEXPLAINED, say("what is unexplained")),
    "data": Cause(say("New data"), say("the period’s business and experience")),
    "assumptions": Cause(say("Changed assumptions"), say("changes of assumption")),
    "version": Cause(say("Version of aareport"), say("corrections in aareport")),
    "rounding": Cause(say("Rounding"), say("rounding")),
}
_RISK_ADJUSTMENT = Cause(say("Risk adjustment on earlier years"), say("the risk adjustment on earlier years"))


def causes_of(headline: str) -> dict[str, Cause]:
    """The name of each cause, for the liability that has this headline."""
    if headline.startswith("ifrs17"):
        return _CAUSES | {"margins": _RISK_ADJUSTMENT}
    return _CAUSES


# The name of each liability in a sentence.
# Translators: The {liabilities} that rose, fell or are moved by a sensitivity. Keep them all plural.
LIABILITIES = {
    "net_claims": say("net claim liabilities"),
    "net_premium": say("net premium liabilities"),
    "net_group": say("net group liabilities"),
    "net_ifrs17": say("the liabilities net of reinsurance held"),
    "ifrs17_lic": say("the gross liabilities for incurred claims"),
    "ifrs17_lrc": say("the gross liabilities for remaining coverage"),
}
