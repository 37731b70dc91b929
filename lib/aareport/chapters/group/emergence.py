"""The test of the prior valuation's IBNR against what has emerged since."""

from typing import Any

import pandas as pd

from aareport.chapters import privacy
from aareport.chapters.steps import Blocks, by_severity, step
from aareport.exhibits import Column, Exhibit, Text
from aareport.group.census_matching import LATE
from aareport.movements.ibnr_emergence import IbnrTest
from aareport.valuation import Valuation
from aareport.words import NO_WORDS, Words, long_date, paragraph, say, separated


@step("ibnr_test", "params.group.fewest_lives")
def ibnr_test(v: Valuation, test: IbnrTest, fewest: int) -> Blocks:
    """Each benefit's IBNR at the prior valuation, beside what it has cost (Group Life and Health, section 8.3.2)."""
    if not test.rows:
        yield from test.findings
        return
    sentences = [late_claims_in_words(v), _beside_adequacy_test(v, test, fewest)]
    if any(sentences):
        yield Text(paragraph(sentences))
    public = {name: cells for name, cells in test.rows.items() if not cells["is_private"]}
    if not public:
        yield Text(say("The claims reported late are too few for the test of the IBNR to be shown."))
    yield privacy.shown_as(_exhibit(v, test, test.rows), _exhibit(v, test, public), fewest)
    yield from by_severity(test.findings)


def _exhibit(v: Valuation, test: IbnrTest, rows: dict[str, dict[str, Any]]) -> Exhibit:
    margin = say("Opening PfAD")
    if v.params.is_ifrs17:
        margin = say("Opening risk adjustment")
    columns = (
        Column("opening", say("Opening IBNR")),
        Column("interest", say("Valuation interest")),
        Column("emerged", say("Since paid or reported")),
        Column("held", say("Still held for them")),
        Column("gain", say("Gain (loss)"), formula="opening + interest - emerged - held"),
        Column("margin", margin),
    )
    return Exhibit.from_frame(
        "group.ibnr_test",
        say("The prior valuation’s IBNR against what emerged, gross"),
        rows,
        columns,
        row_header=say("Benefit"),
        total=False,
        labels={name: cells["label"] for name, cells in rows.items()},
        notes=_notes(test),
    )


def _notes(test: IbnrTest) -> list[Words]:
    """What the amounts are, and which of them could not be measured."""
    notes = [say("These are best estimates, for the claims incurred by {date}.", date=long_date(test.opening_date))]
    if test.is_on_prior_assumptions and any(cells["census"] for cells in test.rows.values()):
        notes.append(say("Claims reported late are valued with their expenses, on the prior valuation’s assumptions."))
    lacking = [cells["label"] for cells in test.rows.values() if cells["lacks_payments"]]
    if lacking:
        text = say(
            "The payments on claims reported late are not known, and are taken to be as expected, for: {benefits}.",
            benefits=separated(lacking),
        )
        notes.append(text)
    untested = [cells["label"] for cells in test.rows.values() if pd.isna(cells["gain"])]
    if untested:
        notes.append(
            say("Nothing shows what emerged, so there is no test, for: {benefits}.", benefits=separated(untested))
        )
    return notes


def _of_ltd(test: IbnrTest | None) -> dict[str, Any] | None:
    """The row for LTD, if there is one that may be shown."""
    if test is None:
        return None
    for cells in test.rows.values():
        if cells["census"] == "ltd" and not cells["is_private"]:
            return cells
    return None


def late_claims_in_words(v: Valuation) -> Words:
    """The sentence that sets the LTD claims reported late against the IBNR that was held for them."""
    cells = _of_ltd(v.ibnr_test)
    if cells is None:
        return NO_WORDS
    values = {
        "cost": v.money(cells["emerged"] + cells["held"]),
        "ibnr": v.money(cells["opening"] + cells["interest"]),
        "amount": v.money(abs(cells["gain"])),
    }
    if cells["gain"] <= -v.least_shown:
        return say(
            "The LTD claims then unreported have cost {cost}, against the {ibnr} that their IBNR provided: "
            "a loss of {amount}.",
            **values,
        )
    if cells["gain"] >= v.least_shown:
        return say(
            "The LTD claims then unreported have cost {cost}, against the {ibnr} that their IBNR provided: "
            "a gain of {amount}.",
            **values,
        )
    return say("The LTD claims then unreported have cost what their IBNR allowed for.")


def _beside_adequacy_test(v: Valuation, test: IbnrTest, fewest: int) -> Words:
    """Why the adequacy test has another amount for the same claims, where it shows one."""
    adequacy = v.group.adequacy_test if v.group else None
    if (
        adequacy is None
        or adequacy.lives is None
        or _of_ltd(test) is None
        or adequacy.opening_date != test.opening_date
    ):
        return NO_WORDS
    if LATE not in adequacy.rows.index or pd.notna(adequacy.rows.at[LATE, "opening"]):
        return NO_WORDS
    if privacy.is_private(adequacy.lives.loc[[LATE]], fewest):
        return NO_WORDS
    return say(
        "The adequacy test leaves that out of its gain. On its own basis, those reported so far come to {amount}.",
        amount=v.money(adequacy.rows.loc[LATE, ["paid", "closing"]].sum()),
    )
