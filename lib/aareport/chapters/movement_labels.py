"""What the report calls the rows of the table of movements that several exhibits share."""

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
