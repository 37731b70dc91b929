"""Warns of a stress or a sensitivity that reaches nothing, or reaches something only roughly."""

from typing import Any

from aareport.assets.market_change import is_common_shares, is_government
from aareport.context import Context
from aareport.inputs.kinds import name_key
from aareport.inputs.tables import Table
from aareport.inputs.varying import Varying
from aareport.valuation.parameters.settings import Params
from aareport.valuation.parameters.stress import BY_LINE, OF_GROUP, Stress
from aareport.valuation.subjects import Subjects
from aareport.words import listed, say


def check_stresses(context: Context, v: Subjects) -> None:
    """Checks the section `stress`, and each sensitivity beside the settings that it gives."""
    _check(context, v, "stress", v.params.stress)
    for name, sensitivity in v.params.every_sensitivity.items():
        changed = v
        if name in v.inputs.under_sensitivities and v.inputs.request:
            changed = v.with_settings_of(name)
        _check(context, changed, f"{v.params.section_with(name)}.{name}", sensitivity)


def _check(context: Context, v: Subjects, key: str, stress: Stress) -> None:
    if not v.params.group:
        of_group = [name for name in OF_GROUP if stress.has(name)]
        context.unused(stress, key, of_group, say("It is for group benefits, and none is valued."))
    for name in BY_LINE:
        if stress.differs_by_line(name):
            _check_lines(context, v, key, stress, name)
    if stress.equities:
        _check_equities(context, v.params, key)
    if stress.spreads and not _has_spreads(v.params):
        why = say("No asset with a duration is given, apart from those of governments.")
        context.no_effect(f"{key}.spreads", why)


def _check_lines(context: Context, v: Subjects, key: str, stress: Stress, name: str) -> None:
    """Finds the lines that are named, and have nothing for the change to move, such as one that others valued."""
    reached: list[str] = []
    if v.projection and name != "loss_ratio":
        reached += v.projection.rows
    if v.unearned and name != "unpaid_claims":
        reached += list(v.unearned.index)
    size = getattr(stress, name)
    for line in v._lines:
        is_named = name_key(line) in map(name_key, stress.line) or (isinstance(size, Varying) and size.names_line(line))
        if is_named and line not in reached:
            context.no_effect(f"{key}.{name}.{line}", say("That line has no such amount that is valued here."))


def _other_assets(params: Params) -> list[Table]:
    """The tables of assets that are known only by their amounts."""
    tables = []
    if params.books and params.books.balances:
        tables.append(params.books.balances)
    if params.capital and params.capital.assets:
        tables.append(params.capital.assets)
    return tables


def _check_equities(context: Context, params: Params, key: str) -> None:
    rows = [cells for table in _other_assets(params) for cells in table.records().values()]
    has_hedges = bool(params.capital and params.capital.equity_hedges)
    if not (has_hedges or any(map(is_common_shares, rows))):
        context.no_effect(f"{key}.equities", say("No common shares are given among the assets."))
    if has_hedges:
        text = say("A hedge of shares is taken to gain the same share of its value as the shares lose.")
        advice = say("An option, or a hedge on other shares, will not do so. Allow for that in the size of equities.")
        context.find("stress.hedges", "notice", text, advice=advice)
    derivatives = [cells["name"] for cells in rows if cells.get("type") == "equity_derivatives"]
    if derivatives:
        text = say(
            "A change in share prices leaves out any gain or loss on {positions}, which may be long or short.",
            positions=listed(derivatives),
        )
        advice = say("Give a hedge in capital.equity_hedges.")
        context.find("stress.derivatives", "warning", text, advice=advice)


def _has_spreads(params: Params) -> bool:
    """Whether any asset has a market yield that is not a government's."""
    rows: list[dict[str, Any]] = []
    if params.assets:
        for table in (params.assets.bonds, params.assets.managed):
            if table:
                rows += table.records().values()
    for table in _other_assets(params):
        rows += [cells for row, cells in table.records().items() if table.frame["duration"].notna()[row]]
    return not all(map(is_government, rows))
