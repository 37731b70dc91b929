"""Settings for the Minimum Capital Test."""

from typing import Annotated

from aareport.assets.settings import DURATION, MEASURE, NAME, SHIFT
from aareport.inputs import kinds, usual
from aareport.inputs.about import About
from aareport.inputs.settings import Section, keyed, one, table
from aareport.inputs.tables import Field, Table
from aareport.words import say

DERIVATIVES = table(
    NAME,
    Field("position", kinds.choice("long", "short")),
    Field("notional", usual.size(10)),
    Field(
        "gain_up",
        kinds.AMOUNT.usually(-0.3, 0.3, of="notional", least=0.0005),
        "Its gain in fair value if rates rise by the shock; a loss is negative.",
    ),
    Field("gain_down", kinds.AMOUNT.usually(-0.3, 0.3, of="notional", least=0.0005), "The same if they fall."),
    key="name",
)


class Mct(Section):
    """Margins of the Minimum Capital Test. Take the shock and the factors from the guideline in force."""

    shock: Annotated[
        float | None,
        one(SHIFT.usually(0.005, 0.03)),
        About(say("Interest rate shock"), step="capital", on_roll="update"),
    ] = None
    """The change in rates. Adds page 30.66."""
    measure: Annotated[str | None, one(MEASURE), About(say("Measure of duration"), step="capital")] = None
    """`modified` or `effective`. Required with `shock`."""
    prior_measure: Annotated[str | None, one(MEASURE), About(say("Measure of duration last year"))] = None
    """The measure used last year."""
    other_liabilities: Annotated[
        Table | None,
        table(
            NAME,
            Field("fair_value", usual.amount(10)),
            Field("duration", DURATION),
            Field("measure", MEASURE),
            key="name",
        ),
        About(is_dated=True),
    ] = None
    """Line 12."""
    derivatives: Annotated[Table | None, DERIVATIVES, About(say("Interest rate hedges"), is_dated=True)] = None
    insurance_risk: Annotated[
        Table | None,
        table(
            Field("class", kinds.TEXT),
            Field("claims_factor", kinds.MARGIN.usually(0, 0.5, least=0.01)),
            Field("premium_factor", kinds.MARGIN.usually(0, 0.5, least=0.01)),
            Field("written_premium", usual.positive_amount(20), "Net, for the last twelve months."),
            key="class",
        ),
        About(say("Factors for insurance risk"), basis="notes", holds_selections=True, is_dated=True),
    ] = None
    """Adds page 30.64."""
    classes: Annotated[
        dict[str, str],
        keyed(kinds.TEXT, kinds.TEXT),
        About(say("Class of insurance"), step="capital", turn=2, basis="notes"),
    ] = {}  # noqa: RUF012 (pydantic copies it)
    """The class of each line. Default: its class in `premium.lines`, else the line's name."""
    premium_floor: Annotated[float, one(usual.SHARE), About(step="capital", basis="notes")] = 0.3
    """The share of written premium below which the base of the premium margin does not fall."""
