"""The margins for incurred claims and unexpired coverage, by class of insurance (section 4.2)."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from aareport.capital.factor_labels import class_label
from aareport.capital.factors import Factors, plain_name
from aareport.capital.position import Position
from aareport.capital.settings import Capital
from aareport.context import Context
from aareport.errors import Problems, nearest
from aareport.ifrs17.coverage import unexpired_cash_flows
from aareport.inputs.kinds import name_key
from aareport.inputs.tables import Table
from aareport.words import Words, listed, say

SICKNESS = "Accident and sickness"
_INCURRED = ["incurred_issued", "incurred_held"]
_UNEXPIRED = ["unexpired_issued", "unexpired_held"]
_GIVEN = [*_INCURRED, *_UNEXPIRED, "funds_held_issued", "funds_held_ceded", "net_premiums"]


@dataclass(frozen=True, eq=False)
class Classes:
    """The amounts of each class, before any factor."""

    shares: pd.DataFrame
    """Each `line`, its `class`, and the `share` of it that is in that class."""
    valued: pd.DataFrame
    """By class, what its lines add up to. NaN where nothing is valued."""
    given: pd.DataFrame
    """By class, the columns of `capital.classes`."""

    @property
    def held_beyond_valuation(self) -> float:
        """The reinsurance on incurred claims that is given by class, beyond the valued amounts that it replaces."""
        beyond = self.given["incurred_held"] - self.valued["incurred_held"].fillna(0.0)
        return max(float(beyond.sum()), 0.0)


def incurred_margins(context: Context, classes: Classes, factors: Factors) -> pd.DataFrame:
    """The multiple, times each class's factor, times its net best estimate with funds held added back."""
    amounts = _given_or_valued(context, classes, _INCURRED, part="incurred_claims")
    _check_replaced(context, classes, amounts, _INCURRED)
    issued = amounts["incurred_issued"] + classes.given["funds_held_issued"].fillna(0.0)
    held = amounts["incurred_held"] + classes.given["funds_held_ceded"].fillna(0.0)
    net = issued - held
    class_factors = np.array([factors("incurred_claims", name) for name in amounts.index])
    multiple = factors("insurance", "claims_multiple")
    _check_not_negative(context, net)
    return pd.DataFrame(
        {
            "is_given": classes.given[_INCURRED].notna().any(axis=1),
            "issued": issued,
            "held": held,
            "net": net,
            "factor": class_factors,
            "multiple": multiple,
            "margin": multiple * class_factors * net,
        }
    )


def unexpired_margins(context: Context, classes: Classes, factors: Factors) -> pd.DataFrame:
    """Each class's factor, times the greater of its net unexpired coverage and the floor on its net premiums."""
    amounts = _given_or_valued(context, classes, [*_UNEXPIRED, "net_premiums"], part="unexpired_coverage")
    _check_replaced(context, classes, amounts, _UNEXPIRED)
    issued = amounts["unexpired_issued"]
    held = amounts["unexpired_held"]
    floor = factors("insurance", "premium_floor") * amounts["net_premiums"]
    base = np.maximum(issued - held, floor).clip(lower=0)
    class_factors = np.array([factors("unexpired_coverage", name) for name in amounts.index])
    return pd.DataFrame(
        {
            "issued": issued,
            "held": held,
            "net_premiums": amounts["net_premiums"],
            "is_given": classes.given[_UNEXPIRED].notna().any(axis=1),
            "floor": floor,
            "factor": class_factors,
            "base": base,
            "margin": class_factors * base,
        }
    )


def sort_into_classes(context: Context, section: Capital, position: Position, factors: Factors) -> Classes:
    """Adds up the lines' best estimates by class, and sets beside them the amounts that are given by class."""
    known_classes = factors.classes
    best_estimates = _best_estimates(position, with_coverage=section.given.unexpired_coverage is None)
    default_classes = _default_classes(position, best_estimates)
    shares = _shares(context, section.lines, default_classes, known_classes | {plain_name(SICKNESS): SICKNESS})
    given = _given_by_class(section.classes, known_classes)

    classes_in_use = set(shares["class"]) | set(given.index)
    names = [name for name in known_classes.values() if name in classes_in_use]
    valued = pd.DataFrame(np.nan, index=pd.Index(names, name="class"), columns=_INCURRED + _UNEXPIRED)
    for by_line in best_estimates:
        of_whole_lines = by_line.reindex(shares["line"], fill_value=0.0)
        in_class = of_whole_lines.mul(shares["share"].to_numpy(), axis=0)
        valued[by_line.columns] = in_class.groupby(shares["class"].to_numpy()).sum().reindex(names)
    return Classes(shares=shares, valued=valued, given=given.reindex(names))


def _best_estimates(position: Position, with_coverage: bool) -> list[pd.DataFrame]:
    """By line and without risk adjustment: the incurred claims, and the unexpired coverage, if each is valued."""
    valued = position.valued
    if valued is None:
        return []
    best_estimates = []
    if valued.incurred:
        lines = valued.incurred.by_line
        held = lines["asset"] - lines["ceded_risk_adjustment"]
        best_estimates.append(pd.DataFrame({"incurred_issued": lines["pv"], "incurred_held": held}))
    if with_coverage and valued.remaining and position.ifrs17_settings:
        issued_and_held = unexpired_cash_flows(position.ifrs17_settings, valued.remaining)
        best_estimates.append(issued_and_held.add_prefix("unexpired_"))
    return best_estimates


def _default_classes(position: Position, best_estimates: list[pd.DataFrame]) -> dict[str, str]:
    """Every line, with its class in `premium.lines` or else its own name."""
    default_classes: dict[str, str] = {}
    for by_line in best_estimates:
        default_classes |= {line: line for line in by_line.index}
    if position.valued and position.valued.remaining:
        columns = position.valued.remaining.unearned.columns
        default_classes.update(zip(columns["line"], columns["class"], strict=True))
    return default_classes


def _shares(
    context: Context, table: Table | None, default_classes: dict[str, str], known_classes: dict[str, str]
) -> pd.DataFrame:
    """Each line's classes: from `capital.lines`, or else its own name, or else its default, if that is a class."""
    shares = []
    if table:
        shares = _listed_shares(table, list(default_classes), known_classes)
    listed_lines = {line for line, _, _ in shares}
    lines_without_class = []
    for line, default_class in default_classes.items():
        if line in listed_lines:
            continue
        if plain_name(line) in known_classes:
            shares.append((line, known_classes[plain_name(line)], 1.0))
        elif plain_name(default_class) in known_classes:
            shares.append((line, known_classes[plain_name(default_class)], 1.0))
        else:
            lines_without_class.append(line)
    if lines_without_class:
        raise context.error(
            "capital.lines",
            f"has no row for {listed(lines_without_class, 30)}; expected each line's class of insurance, from: "
            f"{', '.join(known_classes.values())}",
        )
    return pd.DataFrame(shares, columns=["line", "class", "share"])


def _listed_shares(table: Table, lines: list[str], known_classes: dict[str, str]) -> list[tuple[str, str, float]]:
    """The line, class and share of each row of `capital.lines`."""
    rows = _with_known_classes(table, known_classes)
    line_by_key = {name_key(line): line for line in lines}
    for row, line in rows["line"].items():
        if name_key(line) not in line_by_key:
            raise table.error(f"'{line}' has no IFRS 17 amounts. {nearest(line, lines)}", row, "line")
    rows = rows.assign(line=rows["line"].map(name_key).map(line_by_key), share=rows["share"].fillna(1.0))
    total_of_line = rows.groupby("line")["share"].transform("sum")
    table.refuse((total_of_line - 1).abs() > 1e-6, "share", "the shares of {line} do not add to 100%")
    return list(zip(rows["line"], rows["class"], rows["share"] / total_of_line, strict=True))


def _given_by_class(table: Table | None, known_classes: dict[str, str]) -> pd.DataFrame:
    """The amounts of `capital.classes`."""
    if table is None:
        return pd.DataFrame(columns=_GIVEN, dtype=float)
    rows = _with_known_classes(table, known_classes)
    table.refuse(rows.duplicated("class"), "class", "'{class}' repeats an earlier row; expected it once")
    return rows.set_index("class")[_GIVEN]


def _with_known_classes(table: Table, known_classes: dict[str, str]) -> pd.DataFrame:
    """A table's rows, with each class as the factors spell it."""
    for row, name in table.frame["class"].items():
        if plain_name(name) not in known_classes:
            raise table.error(f"'{name}' is not a class. {nearest(name, known_classes.values())}", row, "class")
    rows = table.frame.copy()
    rows["class"] = rows["class"].map(plain_name).map(known_classes)
    return rows


def _given_or_valued(context: Context, classes: Classes, columns: list[str], part: str) -> pd.DataFrame:
    """Some columns by class: each amount as given, or else as valued. One that is neither is refused."""
    amounts = classes.given[columns].fillna(classes.valued)
    problems = Problems()
    for name, cells in amounts[amounts.isna().any(axis=1)].iterrows():
        lacking = listed(f"`{column}`" for column in columns if np.isnan(cells[column]))
        message = f"{name} has no {lacking}; expected a value, which may be 0, or `capital.given.{part}`"
        problems.append(str(context.error("capital.classes", message)))
    problems.stop_if_any()
    return amounts


def _check_replaced(context: Context, classes: Classes, amounts: pd.DataFrame, columns: list[str]) -> None:
    """Warns of each amount that is given, and differs by over 1% from the one that is valued."""
    for (name, column), valued in classes.valued[columns].stack().dropna().items():
        used = amounts.at[name, column]
        gap = abs(used - valued)
        if gap >= context.least_shown and gap > 0.01 * abs(valued):
            text = _replacement(column, class_label(name), used=context.money(used), valued=context.money(valued))
            context.find(
                "capital.replaced",
                "warning",
                text,
                name,
                say("An amount for a class is its whole amount."),
                amount=used - valued,
            )


def _replacement(column: str, name: Words, used: Words, valued: Words) -> Words:
    """The sentence that says that a class's amount in one column takes the place of the valuation's."""
    values = {"name": name, "used": used, "valued": valued}
    sentences = {
        "incurred_issued": say(
            "{name}: for the incurred claims of contracts issued, {used} is used in place of the {valued} "
            "that is valued.",
            **values,
        ),
        "incurred_held": say(
            "{name}: for the incurred claims of reinsurance held, {used} is used in place of the {valued} "
            "that is valued.",
            **values,
        ),
        "unexpired_issued": say(
            "{name}: for the unexpired coverage of contracts issued, {used} is used in place of the {valued} "
            "that is valued.",
            **values,
        ),
        "unexpired_held": say(
            "{name}: for the unexpired coverage of reinsurance held, {used} is used in place of the {valued} "
            "that is valued.",
            **values,
        ),
    }
    return sentences[column]


def _check_not_negative(context: Context, net_claims: pd.Series) -> None:
    negative = net_claims.index[net_claims < -context.least_shown]
    if len(negative):
        text = say(
            "The net incurred claims of {classes} are negative, which lowers the margin.",
            classes=listed(class_label(name) for name in negative),
        )
        advice = say("Check the class of each line and of its reinsurance.")
        context.find("capital.negative", "warning", text, advice=advice)
