"""The settings of the option to put part of the finance expense in other comprehensive income (IFRS 17.88(b))."""

from typing import Annotated

from aareport.inputs import kinds, usual
from aareport.inputs.about import About
from aareport.inputs.settings import Section, one, table
from aareport.inputs.tables import Field, Table, sparse
from aareport.words import say

_LOCKED_IN = table(
    Field("accident_year", kinds.YEAR),
    sparse("term", usual.TERM, "In years from `curve_date`. Empty: the year's curve is level."),
    Field("spot_rate", kinds.RATE, "Annual effective, with the illiquidity premium."),
    sparse("curve_date", kinds.DATE, "Default: the year's average accident date."),
    key="accident_year term",
)


class OciOption(Section):
    """[The OCI option](ifrs17-oci.md): profit or loss has the interest on incurred claims at locked-in rates."""

    locked_in: Annotated[Table | None, _LOCKED_IN, About(say("Locked-in curves"), is_listed=False)] = None
    """The curve of each accident year that has unpaid claims. `roll` carries it."""
    new_year: Annotated[
        str,
        one(kinds.choice("given", "current")),
        About(say("Locked-in curve of the latest accident year"), step="ifrs17_curve", turn=5),
    ] = "given"
    """With `current`, the latest accident year takes this valuation's curve, and has no rows in `locked_in`."""
