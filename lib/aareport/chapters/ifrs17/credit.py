"""The exposure to reinsurers, by reinsurer and by rating."""

import pandas as pd

from aareport.chapters.bases import IFRS17
from aareport.chapters.ifrs17.columns import NON_PERFORMANCE
from aareport.chapters.steps import Blocks, by_severity, step
from aareport.exhibits import Column, Exhibit, Text, ref
from aareport.ifrs17.credit import Credit, unsecured
from aareport.ifrs17.reinsurer_shares import OTHERS
from aareport.valuation import Valuation
from aareport.words import Words, paragraph, say

_NO_RATING = "No rating given"
_UNSECURED = say("Unsecured")


@step("ifrs17_credit", reporting_basis=IFRS17, is_filed=True)
def credit_exposure(v: Valuation, credit: Credit) -> Blocks:
    """What each reinsurer owes, what secures it, and the allowance for its non-performance (paragraph 131)."""
    reinsurers = credit.reinsurers.assign(
        withheld=credit.reinsurers[["funds_held", "modified_coinsurance", "payable"]].sum(axis=1),
        unsecured=unsecured(credit.reinsurers),
        owed=credit.reinsurers["incurred_claims"] + credit.reinsurers["unexpired_premiums"],
    )
    has_amount = reinsurers[["incurred_claims", "unexpired_premiums", "collateral", "withheld"]].abs() > 1e-6
    reinsurers = reinsurers[has_amount.any(axis=1)]
    if len(reinsurers):
        yield Text(_in_words(v, reinsurers, credit.is_derived))
        yield _by_reinsurer(reinsurers, credit.is_derived)
        if reinsurers["rating"].notna().any():
            yield _by_rating(reinsurers)
    yield from by_severity(credit.findings)


def _in_words(v: Valuation, reinsurers: pd.DataFrame, is_derived: bool) -> Words:
    sentences = [
        say(
            "Reinsurers owe {owed}, of which {unsecured} is unsecured ({exhibit}).",
            owed=v.money(reinsurers["owed"].sum()),
            unsecured=v.money(reinsurers["unsecured"].sum()),
            exhibit=ref("ifrs17.credit"),
        )
    ]
    totals = v.ifrs17.totals if v.ifrs17 else {}
    held = totals.get("reinsurance_incurred", 0.0) + totals.get("reinsurance_coverage", 0.0)
    if abs(held - reinsurers["owed"].sum()) > v.least_shown:
        sentences.append(
            say(
                "After any allowance for non-performance, and whatever is owed to them and netted, the reinsurance "
                "held comes to {held}.",
                held=v.money(held),
            )
        )
    if is_derived:
        sentences.append(
            say(
                "Each reinsurer’s allowance is its rate, times its share of the ceded present value, times the part "
                "of what it owes that is unsecured."
            )
        )
    elif reinsurers["non_performance"].any():
        sentences.append(say("The allowance is set by line, and the reinsurers share it whatever their security."))
    return paragraph(sentences)


def _by_reinsurer(reinsurers: pd.DataFrame, is_derived: bool) -> Exhibit:
    columns = [
        Column("incurred_claims", say("Incurred claims")),
        Column("unexpired_premiums", say("Remaining coverage")),
        Column("collateral", say("Deposits and letters of credit")),
        Column("withheld", say("Withheld or payable")),
        Column(
            "unsecured",
            _UNSECURED,
            formula="max(incurred_claims + unexpired_premiums - collateral - withheld, 0)",
            total="sum",
        ),
        NON_PERFORMANCE,
    ]
    notes = [say("Incurred claims are before non-performance and any funds withheld.")]
    if reinsurers["unexpired_premiums"].any():
        notes.append(say("Remaining coverage is before unearned commission and premiums payable."))
    if reinsurers["rating"].notna().any():
        columns.insert(0, Column("rating", say("Rating"), "text"))
    if is_derived:
        columns.insert(-1, Column("rate", say("Its own rate"), "percent2", total="none"))
        if reinsurers["rate"].isna().any():
            notes.append(say("A reinsurer with no rate of its own takes that of each line."))
    if reinsurers["modified_coinsurance"].any():
        notes.append(
            say("What is owing under modified coinsurance is withheld, and is shared as the ceded group claims are.")
        )
    rows = reinsurers.astype({"rating": object}).to_dict("index")
    for cells in rows.values():
        if pd.isna(cells["rating"]):
            cells["rating"] = None
    return Exhibit.from_frame(
        "ifrs17.credit",
        say("Credit exposure by reinsurer"),
        rows,
        columns,
        row_header=say("Reinsurer"),
        labels={OTHERS: say("Other reinsurers")},
        notes=notes,
    )


def _by_rating(reinsurers: pd.DataFrame) -> Exhibit:
    """The ratings stand in the order in which they are first given."""
    ratings = reinsurers["rating"].astype(object).fillna(_NO_RATING)
    frame = reinsurers[["owed", "unsecured", "non_performance"]].groupby(ratings, sort=False).sum()
    frame["share"] = frame["owed"] / frame["owed"].sum()
    return Exhibit.from_frame(
        "ifrs17.credit_by_rating",
        say("Credit exposure by rating"),
        frame,
        [
            Column("owed", say("Owed")),
            Column("share", say("Share"), "percent1", total="sum"),
            Column("unsecured", _UNSECURED),
            NON_PERFORMANCE,
        ],
        row_header=say("Rating"),
        labels={_NO_RATING: say("No rating given")},
    )
