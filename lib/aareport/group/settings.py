"""Settings for group life and health business."""

import re
from contextlib import suppress
from dataclasses import replace
from typing import Annotated, Any

from pydantic import ValidationInfo, model_validator

from aareport.finance import Curve
from aareport.group.calm_settings import Calm, Tax, read_rate_or_curve
from aareport.group.future_settings import FUTURE_BLOCKS, Adequacy, Checks, Ibnr, Incidence
from aareport.group.insured_settings import ActiveLives, Creditor, PaidUp
from aareport.group.life_settings import Annuities, Survivors, Tpd, Waiver, WaiverStudy
from aareport.group.lives_settings import EXITS, StruckOn
from aareport.group.ltd_settings import Ltd, Study
from aareport.group.refund_settings import Refunds
from aareport.group.treaty_settings import reinsurer_table, treaty_table
from aareport.inputs import kinds, usual
from aareport.inputs.about import About
from aareport.inputs.settings import (
    CURVE,
    Section,
    keyed,
    one,
    several,
    table,
)
from aareport.inputs.sources import Reading
from aareport.inputs.tables import Field, Table, dash_is_empty, sparse
from aareport.words import say

_NAME = Field("name", kinds.TEXT)
_MARGIN = Field("margin", usual.RISK_MARGIN)
_WHOLE_MONTHS = kinds.whole(0, 600, "a number of months", time_unit="months").usually(0, 120)
_POSITIVE = kinds.Numeric("a number above 0", 1e-9)
BENEFIT = kinds.choice(
    "ltd",
    "waiver",
    "survivors",
    "paid_up",
    "creditor",
    "tpd",
    "annuities",
    "active_lives",
    "ibnr",
    "future",
    "stop_loss",
    "due",
)


def _column_names(node: Any, reading: Reading) -> tuple[str, ...]:
    headers = several(kinds.TEXT).read(node, reading)
    names = ["_".join(re.findall(r"\w+", header.lower())) for header in headers]
    if not all(name[:1].isalpha() for name in names):
        raise ValueError("expected the names of columns, each starting with a letter")
    return tuple(dict.fromkeys(names))


class Simulation(Section):
    """For stop loss."""

    trials: Annotated[int, one(kinds.whole(100, 1_000_000).usually(unit="count"))] = 20_000
    seed: Annotated[int, one(kinds.whole(0, 2**31).usually(unit="number"))] = 1


class Group(Section):
    """Group life and health business."""

    @model_validator(mode="before")
    @classmethod
    def _own_columns_first(cls, node: Any, info: ValidationInfo) -> Any:
        """The tables can be read only once these columns are known."""
        if isinstance(node, dict) and node.get("vary_by") and info.context:
            with suppress(ValueError):  # reported when the setting itself is read
                info.context.own_columns = _column_names(node["vary_by"], info.context)
        return node

    rate: Annotated[
        float | Curve | None,
        replace(CURVE, read=read_rate_or_curve),
        About(say("Group valuation rate"), step="rates", is_step_under_ifrs17=False, basis="notes_and_bridge"),
    ] = None
    """The valuation rate, annual effective. Under `basis: ifrs17` it is optional, and asks for a bridge."""
    vary_by: Annotated[tuple[str, ...], replace(several(kinds.TEXT), read=_column_names), About(is_listed=False)] = ()
    """Columns of your own, such as `province` or `cause`, that a census and its tables of rates share."""
    inflation: Annotated[float | None, one(kinds.RATE), About(say("Inflation"), step="decrements", turn=8)] = None
    """Required for indexed benefits and for expenses that are amounts."""
    lives_in: Annotated[int | None, one(kinds.UNITS), About(is_listed=False)] = None
    """The unit of tables of lives, their expenses, limits and retentions, where it is not `amounts_in`."""
    fewest_lives: Annotated[
        int, one(kinds.whole(1, 1000).usually(unit="count")), About(say("Fewest lives in a row of an exhibit"))
    ] = 5
    """No row of the report is made of fewer, apart from a benefit's total."""
    ltd: Annotated[Ltd | None, About(say("LTD"))] = None
    study: Annotated[Study | None, About(say("Study of terminations"))] = None
    waiver: Annotated[Waiver | None, About(say("Waiver of premium"))] = None
    waiver_study: Annotated[WaiverStudy | None, About(say("Study of waiver claims"))] = None
    survivors: Annotated[Survivors | None, About(say("Survivor income"))] = None
    tpd: Annotated[Tpd | None, About(say("Total and permanent disability"))] = None
    annuities: Annotated[Annuities | None, About(say("Settlement annuities"))] = None
    paid_up: Annotated[PaidUp | None, About(say("Paid-up life"))] = None
    creditor: Annotated[Creditor | None, About(say("Creditor insurance"))] = None
    active_lives: Annotated[ActiveLives | None, About(say("Active lives"))] = None
    exits: Annotated[
        Table | None,
        EXITS,
        About(
            say("Lives that left"),
            on_roll="new_period",
            to_do="give the lives that left, and why",
            is_dated=True,
        ),
    ] = None
    """Since the prior valuation, for the movement of lives. The history of `study` serves for LTD claims not here."""
    due: Annotated[
        dict[str, float],
        keyed(kinds.TEXT, usual.amount(5, of=usual.LIVES)),
        About(say("Group claims due"), on_roll="update", is_listed=False),
    ] = {}  # noqa: RUF012 (pydantic copies it)
    """Claims due and unpaid, by benefit. They take no margin."""
    ibnr: Ibnr | None = None
    future: Annotated[
        Table | None,
        FUTURE_BLOCKS,
        About(say("Future group claims"), holds_selections=True, is_dated=True),
    ] = None
    """Future claims, up to the next date on which rates can be adjusted."""
    incidence: Annotated[Incidence | None, About(say("Incidence of LTD claims"))] = None
    refunds: Refunds | None = None
    struck_on: Annotated[
        StruckOn | None,
        About(
            say("Assumptions behind given amounts"),
            on_roll="remove",
            to_do="give the assumptions on which the new IBNR, prices and premiums were struck",
        ),
    ] = None
    deposits: Annotated[
        Table | None,
        table(
            _NAME,
            Field("balance", usual.size(5, of=usual.LIVES)),
            sparse("guaranteed_rate", kinds.RATE),
            sparse("guarantee_years", kinds.YEARS.usually(0, 20)),
            key="name",
        ),
        About(say("Amounts on deposit"), is_dated=True, holds_selections=True),
    ] = None
    """Amounts on deposit."""
    aso: Annotated[
        Table | None,
        table(
            _NAME,
            Field("monthly_charge", usual.size(1, of=usual.LIVES), "Guaranteed."),
            Field("monthly_expense", usual.size(3, of="monthly_charge", least=0.2), "Now; it rises with inflation."),
            Field("months", kinds.or_nil(_WHOLE_MONTHS), "Left of the guarantee."),
            _MARGIN,
            key="name",
        ),
        About(say("Administrative services contracts"), holds_selections=True, is_dated=True),
    ] = None
    """Expense guarantees on administrative services."""
    stop_loss: Annotated[
        Table | None,
        table(
            _NAME,
            Field("claim_count", _POSITIVE.usually(unit="count"), "Expected over the rest of the term."),
            Field(
                "severity",
                kinds.LIMIT.usually(0, 1, of=usual.LIVES),
                "The mean claim. It and the attachments are in the report's unit.",
            ),
            Field("cv", kinds.Numeric("a coefficient of variation", 0, 50, 50).usually(0.1, 10)),
            dash_is_empty(
                sparse(
                    "individual_attachment",
                    usual.size(1000, of="severity", least=0.5),
                    about=About(holds_selections=True),
                )
            ),
            dash_is_empty(sparse("aggregate_attachment", usual.SIZE, about=About(holds_selections=True))),
            Field("premium", usual.SIZE, "Still to be received for the term."),
            _MARGIN,
            key="name",
        ),
        About(say("Stop loss contracts"), holds_selections=True, is_dated=True),
    ] = None
    simulation: Annotated[Simulation, About(say("Simulation of stop loss"), step="decrements", turn=6)] = Simulation()
    dac: Annotated[
        Table | None,
        table(
            _NAME,
            Field("balance", usual.size(2)),
            Field("annual_margin", usual.size(2), "After PfADs, and not used by another liability."),
            Field("years", kinds.whole(1, 100, time_unit="years").usually(1, 30)),
            dash_is_empty(Field("persistency", kinds.SHARE.usually(0.4, 1), "Yearly.")),
            key="name",
        ),
        About(say("Deferred acquisition costs"), holds_selections=True, is_dated=True),
    ] = None
    """Deferred acquisition costs."""
    reinsurance: Annotated[
        Table | None,
        treaty_table(BENEFIT),
        About(say("Group reinsurance treaties"), holds_selections=True),
    ] = None
    reinsurers: Annotated[
        Table | None,
        reinsurer_table(BENEFIT),
        About(
            say("Default and recapture by group reinsurers"),
            step="group_margins",
            is_step_under_ifrs17=False,
            basis="notes_and_bridge",
        ),
    ] = None
    """On the note's basis. Under IFRS 17, `ifrs17.non_performance` allows for default."""
    calm: Annotated[
        Calm | None,
        About(say("Interest scenarios"), step="rates", is_step_under_ifrs17=False, basis="notes_and_bridge"),
    ] = None
    adequacy: Annotated[Adequacy | None, About(say("Adequacy test"))] = None
    checks: Annotated[Checks, About(say("Threshold of the group checks"), role="threshold")] = Checks()
    tax: Annotated[Tax | None, About(say("Tax values"), step="decrements", turn=6, basis="notes_and_bridge")] = None
