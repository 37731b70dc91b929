"""The adequacy test of last year's LTD liability."""

from dataclasses import replace

import pandas as pd

from aareport.chapters import privacy
from aareport.chapters.privacy import JoinedRows
from aareport.chapters.steps import Blocks, step
from aareport.exhibits import Column, Exhibit, Row, Text
from aareport.exhibits.table import TOTAL
from aareport.group.adequacy import AdequacyTest, duration_label
from aareport.group.census_matching import CURRENT, LATE
from aareport.group.future_settings import Adequacy
from aareport.valuation import Valuation
from aareport.words import Words, long_date, paragraph, say

ALL_PRIOR = "All prior durations"
"""The key of the subtotal of the claims that had an opening liability."""
_COLUMNS = (
    Column("opening", say("Opening liability")),
    Column("paid", say("Payments")),
    Column("interest", say("Valuation interest")),
    Column("closing", say("Closing liability")),
    Column("gain", say("Gain (loss)"), formula="opening + interest - paid - closing"),
)


@step("group.adequacy_test", "params.group.adequacy", "params.group.fewest_lives")
def adequacy(v: Valuation, test: AdequacyTest, section: Adequacy, fewest: int) -> Blocks:
    """The gain or loss on last year's LTD liability, by claim duration (Group Life and Health, Appendix D)."""
    durations = test.rows
    has_opening = durations["opening"].notna()
    whole = _exhibit(
        durations,
        prior=privacy.unjoined(durations.index[has_opening]),
        new=privacy.unjoined(durations.index[~has_opening]),
        notes=_notes(test, section),
    )
    if test.lives is None:
        yield whole
        return
    public = _public(whole, durations, test.lives, fewest)
    if not public.rows:
        yield Text(say("The test covers too few lives for its amounts to be shown."))
    yield privacy.shown_as(whole, public, fewest)


def _public(whole: Exhibit, durations: pd.DataFrame, lives: pd.DataFrame, fewest: int) -> Exhibit:
    """As much of the exhibit as can be shown without giving an amount of fewer lives than `fewest`."""
    has_opening = durations["opening"].notna()
    prior = privacy.joined_rows(lives[has_opening], fewest, neighbours=True)
    new = privacy.joined_rows(lives[~has_opening], fewest, neighbours=True)
    if prior is None:
        if privacy.is_private(lives, fewest):
            return privacy.without_rows(whole)
        return privacy.only_total(whole)
    if new is None:  # the total would give the new claims away
        of_prior = _exhibit(durations, prior=prior, new=[], notes=whole.notes)
        return replace(of_prior, rows=tuple(row for row in of_prior.rows if row.key != TOTAL))
    return _exhibit(durations, prior=prior, new=new, notes=whole.notes)


def _exhibit(durations: pd.DataFrame, *, prior: JoinedRows, new: JoinedRows, notes: tuple[str, ...]) -> Exhibit:
    """The `prior` rows, which had an opening liability, with their subtotal; then the `new` ones, and the total."""

    def part(rows: JoinedRows, has_total: bool) -> Exhibit:
        return Exhibit.from_frame(
            "group.ltd_adequacy",
            say("Adequacy of the opening LTD liability"),
            privacy.added_up(durations, rows),
            _COLUMNS,
            row_header=say("Duration in years"),
            total=has_total,
            labels={keys[0]: _label(keys) for keys in rows},
            notes=notes,
        )

    of_prior = part(prior, has_total=True)
    *prior_rows, prior_total = of_prior.rows
    subtotal = replace(prior_total, key=ALL_PRIOR, label=say("All prior durations"), style="subtotal")
    new_rows = part(new, has_total=False).rows
    # New claims have no opening liability, interest or gain, so only the other two columns have a total.
    totals = {"paid": float(durations["paid"].sum()), "closing": float(durations["closing"].sum())}
    total = Row(TOTAL, say("Total"), tuple(totals.get(column.key) for column in _COLUMNS), "total")
    return replace(of_prior, rows=(*prior_rows, subtotal, *new_rows, total))


def _label(keys: list[str]) -> Words:
    """The label of one row of the test, or of neighbouring rows that are joined. The longest duration comes first."""
    if len(keys) == 1:
        return duration_label(keys[0])
    if keys == [LATE, CURRENT]:
        return say("Reported late and current year claims")
    if keys[-1] == LATE:
        return say("{durations}, and reported late", durations=_label(keys[:-1]))
    longest = keys[0]
    shortest = keys[-1]
    if longest.endswith("+"):
        return say("{shortest}+", shortest=shortest)
    return say("{first} to {last}", first=shortest, last=longest)


def _notes(test: AdequacyTest, section: Adequacy) -> tuple[Words, ...]:
    """The period and the interest where they are not the note's, and what the liabilities in the test include."""
    durations = test.rows
    notes = []
    if test.months != 12:
        notes.append(
            say(
                "The test runs from {date}, and current year claims are those disabled since then.",
                date=long_date(test.opening_date),
            )
        )
    if test.is_on_curve:
        notes.append(say("Interest is the unwinding of the discount on this valuation’s curve, taken to stand still."))
    if not section.summary:
        notes.append(_on_liabilities(section))
    if LATE in durations.index and pd.notna(durations.at[LATE, "opening"]):
        notes.append(say("The opening liability for claims reported late is the IBNR."))
    return tuple(notes)


def _on_liabilities(section: Adequacy) -> Words:
    """The note on the margins and expenses of a test from censuses."""
    if section.booked is not None:
        return _on_booked_liability(section)
    if section.with_margins:
        return say("The liabilities in this test leave out expenses.")
    return say("The liabilities in this test leave out expenses and margins.")


def _on_booked_liability(section: Adequacy) -> Words:
    """The note on a test that starts from the liability as it was booked."""
    sentences = [say("The opening liability is the one booked, and both have their margins and expenses.")]
    if section.expenses_paid:
        sentences.append(say("The gain includes the margins released and any change of basis."))
        sentences.append(say("Payments include expenses."))
    else:
        sentences.append(
            say("The gain includes the margins released and any change of basis, and the year’s expenses.")
        )
    if isinstance(section.booked, float):
        sentences.append(say("The total booked is shared by this year’s basis."))
    return paragraph(sentences)
