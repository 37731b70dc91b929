"""The change in past estimates of the group claims, by benefit and cause."""

import numpy as np
import pandas as pd

from aareport.chapters import privacy
from aareport.chapters.group.results import BENEFITS
from aareport.chapters.steps import Blocks, step
from aareport.exhibits import Column, Exhibit
from aareport.finance import Floats
from aareport.group.value import GroupLiabilities
from aareport.movements.group_claimants import BY_LIFE, census_of, sort_lives
from aareport.movements.group_ibnr import MONTHS_TO_EMERGE
from aareport.movements.group_postings import CONTINUING, LATE, PAYMENTS, TERMINATIONS
from aareport.movements.table import Movements
from aareport.valuation import Valuation
from aareport.words import Words, say, separated

Amounts = dict[str, dict[str, Floats]]
"""By benefit and cause: the best estimate and the margin."""

_NO_BENEFIT = "no_benefit"
_ALL = "all"
_NOTHING = np.zeros(2)
_CAUSES = {
    TERMINATIONS: say("Terminations, against those expected"),
    CONTINUING: say("Changes on continuing claims"),
    LATE: say("Claims reported late"),
    PAYMENTS: say("Payments above (below) those expected"),
    "margins": say("Released as the claims ran off"),
    "assumption": say("Changes of assumptions"),
    "other": say("Other changes"),
    _ALL: say("All causes"),
}
_JOINED_CAUSES = {
    frozenset([TERMINATIONS, CONTINUING]): say("Terminations and changes on continuing claims"),
    frozenset([TERMINATIONS, LATE]): say("Terminations and claims reported late"),
    frozenset([CONTINUING, LATE]): say("Changes on continuing claims, and claims reported late"),
    frozenset([TERMINATIONS, CONTINUING, LATE]): say("Terminations, continuing claims and claims reported late"),
}
_LINES = BENEFITS | {_NO_BENEFIT: say("Not known by benefit")}


@step("movements", "group", "prior.valuation.group", "params.group.fewest_lives")
def past_service(
    v: Valuation, movements: Movements, closing: GroupLiabilities, opening: GroupLiabilities, fewest: int
) -> Blocks:
    """The change in the estimates of the group claims incurred by the prior valuation, by benefit and cause."""
    reporting_basis = "notes"
    if v.params.is_ifrs17:
        reporting_basis = "ifrs17"
    entries = movements.where(reporting_basis=reporting_basis, business="group", basis="gross", row="past_service")
    amounts = _by_benefit_and_cause(entries)
    if not amounts or v.prior is None:
        return
    notes = _notes(entries, amounts)
    opening_date = np.datetime64(v.prior.valuation.params.valuation_date)
    years = v.prior.valuation.calendar.years_to(v.params.valuation_date)
    public = _public(amounts, _lives(opening, closing, opening_date), fewest, round(12 * years))
    yield privacy.shown_as(_exhibit(v, amounts, notes), _exhibit(v, public, notes), fewest)


def _by_benefit_and_cause(entries: Movements) -> Amounts:
    """The sums of the entries, in the order of the exhibit. A cause that has no amount is left out."""
    sums: dict[tuple[str, str], Floats] = {}
    for (line, cause, detail, component), amount in entries.by("line", "cause", "detail", "component").items():
        if cause == "experience":
            cause = detail
        if cause not in _CAUSES:
            cause = "other"
        pair = np.array([amount, 0.0])
        if component == "margin":
            pair = np.array([0.0, amount])
        key = (line or _NO_BENEFIT, cause)
        sums[key] = sums.get(key, _NOTHING) + pair

    amounts: Amounts = {}
    for line in _LINES:
        for cause in _CAUSES:
            if not np.allclose(sums.get((line, cause), _NOTHING), 0, atol=1e-6):
                amounts.setdefault(line, {})[cause] = sums[line, cause]
    return amounts


def _exhibit(v: Valuation, amounts: Amounts, notes: list[Words]) -> Exhibit:
    """A group of rows for each benefit. Causes that are joined have their keys joined by `+`."""
    margin = say("PfADs")
    if v.params.is_ifrs17:
        margin = say("Risk adjustment")
    columns = (
        Column("best_estimate", say("Best estimate")),
        Column("margin", margin),
        Column("change", say("Increase (decrease)"), formula="best_estimate + margin"),
    )
    records = {}
    labels = dict(_LINES)
    for name in BY_LIFE:
        labels[f"{name}+ibnr"] = say("{benefit} and IBNR", benefit=BENEFITS[name])
    for line, causes in amounts.items():
        for key, pair in causes.items():
            records[line, key] = {"best_estimate": float(pair[0]), "margin": float(pair[1])}
            labels[key] = _CAUSES.get(key) or _JOINED_CAUSES[frozenset(key.split("+"))]
    title = say("Changes in the estimates of earlier group claims, gross")
    return Exhibit.from_frame(
        "group.past_service", title, records, columns, row_header=say("Benefit and cause"), labels=labels, notes=notes
    )


def _notes(entries: Movements, amounts: Amounts) -> list[Words]:
    """What the rows include, and which of them were not measured."""
    notes = [say("These are the claims incurred by the prior valuation’s date. Interest is left out.")]
    if LATE in amounts.get("ibnr", {}):
        notes.append(say("The IBNR that is released stands against the claims reported late."))
    if TERMINATIONS in amounts.get("tpd", {}) | amounts.get("annuities", {}):
        notes.append(say("Except for LTD, the terminations include any changes on continuing claims."))
    elif TERMINATIONS in amounts.get("waiver", {}) | amounts.get("survivors", {}):
        notes.append(say("For waiver and survivors, the terminations include any changes on continuing claims."))
    remainders = entries.where(is_remainder=True).by("line")
    assumed = [label for line, label in BENEFITS.items() if line in remainders]
    if assumed:
        notes.append(
            say(
                "The payments, or the part of the IBNR that is for earlier claims, were assumed and not checked for: "
                "{benefits}.",
                benefits=separated(assumed),
            )
        )
    return notes


def _lives(
    opening: GroupLiabilities, closing: GroupLiabilities, opening_date: np.datetime64
) -> dict[str, dict[str, int]]:
    """For each benefit that is valued life by life, how many claims ended, continued and were reported late."""
    counts = {}
    for name in BY_LIFE:
        lives = sort_lives(census_of(opening, name), census_of(closing, name), opening_date)
        counts[name] = {
            TERMINATIONS: int(lives.ended.sum()),
            CONTINUING: int(lives.continuing.sum()),
            LATE: int(lives.late.sum()),
        }
    return counts


def _public(amounts: Amounts, lives: dict[str, dict[str, int]], fewest: int, months: int) -> Amounts:
    """The amounts, with causes joined so that none is made of fewer lives than `fewest`.

    Within a year, the IBNR released may be just what the claims reported late cost. If those are few, their benefit
    and the whole IBNR are shown as one.
    """
    is_released_as_reported = months < MONTHS_TO_EMERGE and LATE in amounts.get("ibnr", {})
    with_few_late = [name for name in amounts if name in lives and 0 < lives[name][LATE] < fewest]
    public = {}
    with_ibnr = ""
    if is_released_as_reported and with_few_late:
        with_ibnr = with_few_late[0]
    for line, causes in amounts.items():
        if line == with_ibnr:
            public[f"{line}+ibnr"] = _joined(_together(causes, amounts["ibnr"]), lives[line], fewest)
        elif line in lives:
            public[line] = _joined(causes, lives[line], fewest)
        elif not (line == "ibnr" and with_ibnr):
            public[line] = causes
    return public


def _together(one: dict[str, Floats], other: dict[str, Floats]) -> dict[str, Floats]:
    """The sum of two benefits' amounts for each cause that either has."""
    causes = [cause for cause in _CAUSES if cause in one or cause in other]
    return {cause: one.get(cause, _NOTHING) + other.get(cause, _NOTHING) for cause in causes}


def _joined(causes: dict[str, Floats], counts: dict[str, int], fewest: int) -> dict[str, Floats]:
    """One benefit's causes. Those of few lives are joined, and a benefit of few lives has only its total."""
    lives = {cause: count for cause, count in counts.items() if cause in causes}
    rows = privacy.joined_rows(pd.DataFrame({"lives": lives}), fewest)
    # The payments, the margins and the terminations expected are of the opening claims, or of those that continue.
    of_other_rows = (counts[CONTINUING], counts[CONTINUING] + counts[TERMINATIONS])
    if rows is None or any(0 < count < fewest for count in of_other_rows):
        return {_ALL: sum(causes.values(), _NOTHING)}
    rows += privacy.unjoined(cause for cause in causes if cause not in counts)
    return {"+".join(keys): sum((causes[cause] for cause in keys), _NOTHING) for keys in rows}
