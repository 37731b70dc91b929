"""The chapters that come before the valuation: introduction, opinion, supporting information and the company."""

from dataclasses import replace
from typing import Any

import pandas as pd

from aareport.chapters.bases import IFRS17
from aareport.chapters.steps import Blocks, step
from aareport.exhibits import Column, Exhibit, Text, ref
from aareport.exhibits.prose import Signature, Slot
from aareport.inputs.tables import Table
from aareport.valuation import Valuation
from aareport.valuation.opinion import ROWS, SUMS, OpinionTable
from aareport.words import NO_WORDS, Words, listed, long_date, month_name, paragraph, percent, say

_UNITS = {
    1: say("Amounts in exhibits are in dollars."),
    1000: say("Amounts in exhibits are in thousands of dollars."),
    1_000_000: say("Amounts in exhibits are in millions of dollars."),
}
# The name in a sentence of each result that a report can cover.
_SUBJECTS = {
    "claims": say("claim liabilities"),
    "runoff": say("the runoff of past claim liabilities"),
    "premium": say("premium liabilities"),
    "duration": say("durations"),
    "group": say("group life and health liabilities"),
    "ifrs17": say("the P&C liabilities under IFRS 17"),
    "capital": say("the capital test"),
}
# The chapters whose names are not those of their results.
_SUBJECT_OF_CHAPTER = {"discounting": "claims", "capital_test": "capital"}
_OPINION_TITLES = {
    "claims": say("Claim liabilities: carried and estimated"),
    "premium": say("Premium liabilities: carried and estimated"),
    "group": say("Group life and health: carried and estimated"),
    "ifrs17": say("P&C contracts under IFRS 17: carried and estimated"),
}
_OPINION_COLUMNS = (
    Column("carried", say("Carried in the annual return")),
    Column("estimate", say("Actuary’s estimate")),
    Column("difference", say("Difference"), formula="carried - estimate"),
    Column("source", say("Derived in"), "text", is_filed=False),
)


def _subjects_valued(v: Valuation) -> dict[str, Words]:
    """The results that the valuation has on the report's basis, each with its name in a sentence."""
    names = _SUBJECTS
    if v.params.is_ifrs17:
        names = {subject: _SUBJECTS[subject] for subject in ("ifrs17", "group", "capital")}
        if v.group:
            names["ifrs17"] = say("the liabilities under IFRS 17")
            names["group"] = say("group life and health benefits")
    return {subject: name for subject, name in names.items() if getattr(v, subject)}


def _has_chapter(v: Valuation, subject: str) -> bool:
    """Whether the report shows a result. The usual outline shows them all."""
    report = v.params.report
    if not report.outline:
        return True
    chapters = list(report.outline)
    if report.appendices:
        chapters += report.appendices
    return any(_SUBJECT_OF_CHAPTER.get(chapter, chapter) == subject for chapter in chapters)


@step()
def scope(v: Valuation) -> Blocks:
    """What the report covers: the company, the valuation date, the liabilities and the unit."""
    subjects = _subjects_valued(v)
    covered = [name for subject, name in subjects.items() if _has_chapter(v, subject)]
    left_out = [name for subject, name in subjects.items() if not _has_chapter(v, subject)]
    sentences = [
        say(
            "This report concerns the policy liabilities of {company} at {date}.",
            company=v.params.company,
            date=long_date(v.params.valuation_date),
        )
    ]
    if covered:
        # Translators: “It” is the report.
        sentences.append(say("It covers {subjects}.", subjects=listed(covered)))
    if left_out:
        # Translators: “It” is the report.
        sentences.append(
            say("It has no chapter on {subjects}, which the valuation includes.", subjects=listed(left_out))
        )
    sentences += [
        say("The company’s financial year ends in {month}.", month=month_name(v.calendar.year_end_month)),
        _UNITS[v.params.amounts_in],
        say("Each exhibit states its basis."),
    ]
    yield Text(paragraph(sentences))


def _ifrs17_basis(v: Valuation) -> Words:
    if v.group:
        approach = say(
            "The contracts are valued under IFRS 17, Insurance Contracts, by the premium allocation approach."
        )
    else:
        approach = say(
            "The property and casualty contracts are valued under IFRS 17, Insurance Contracts, by the premium "
            "allocation approach."
        )
    liabilities = say(
        "The liability for incurred claims is the present value of their expected payments, "
        "plus a risk adjustment for non-financial risk. The liability for remaining coverage is the premium "
        "received for cover still to be given, less unamortised acquisition cash flows, plus any loss component."
    )
    sources = say(
        "Those measurements follow its paragraphs 33 to 37, 40 and 55 to 59, and reinsurance held follows 60 to 70. "
        "The educational notes of the Canadian Institute of Actuaries that some chapters cite are older than "
        "IFRS 17. They lend methods, and are not the basis."
    )
    return paragraph([approach, _exception(v), liabilities, sources])


def _exception(v: Valuation) -> Words:
    """That some remaining coverage is under the general model, if any is."""
    if not v.ifrs17:
        return NO_WORDS
    of_pc = v.ifrs17.remaining and len(v.ifrs17.remaining.general_model)
    of_group = v.ifrs17.group_contracts and len(v.ifrs17.group_contracts.under_general_model)
    if not (of_pc or of_group):
        return NO_WORDS
    return say("The exception is some remaining coverage that was valued elsewhere under the general model.")


def _notes_basis(v: Valuation) -> Words:
    if v.params.is_ifrs17:
        source = say(
            "Some exhibits are on the earlier basis of the educational notes of the Canadian Institute of Actuaries "
            "(CIA), which each chapter cites by title and section."
        )
    else:
        source = say(
            "The methods follow the educational notes of the Canadian Institute of Actuaries (CIA), which each "
            "chapter cites by title and section."
        )
    liabilities = say(
        "On their basis, a liability’s actuarial present value (APV) is the present value (PV) "
        "of its expected payments, plus provisions for adverse deviations (PfADs). Each chapter says where an "
        "amount is held without discount or provision."
    )
    return paragraph([source, liabilities])


@step()
def basis(v: Valuation) -> Blocks:
    """The basis of the report, in a paragraph."""
    if v.params.is_ifrs17:
        yield Text(_ifrs17_basis(v))
    if v.params.has_notes_basis or v.group_on_notes_basis:
        yield Text(_notes_basis(v))


def _opinion_exhibit(name: str, title: Words, frame: pd.DataFrame) -> Exhibit:
    """Carried amounts beside their estimates, each with a reference to the exhibit that derives it."""
    records = frame.to_dict("index")
    for record in records.values():
        if record["source"]:
            record["source"] = ref(record["source"])
        elif record["estimate"]:
            record["source"] = say("Given")
    exhibit = Exhibit.from_frame(
        f"opinion.{name}",
        title,
        records,
        _OPINION_COLUMNS,
        row_header="",
        total=False,
        labels={key: row.label for key, row in ROWS.items()},
    )
    if name == "ifrs17":
        exhibit = replace(exhibit, basis=IFRS17, is_filed=True)
    return exhibit.styled(dict.fromkeys(SUMS, "strong"))


@step("opinion")
def opinion(v: Valuation, table: OpinionTable) -> Blocks:
    """The place for the opinion, each carried amount beside the actuary's estimate, and blank lines to sign."""
    yield Slot("opinion", say("the opinion"))
    titles = dict(_OPINION_TITLES)
    if v.group and v.params.is_ifrs17:
        titles["ifrs17"] = say("Contracts under IFRS 17: carried and estimated")
    for name, frame in table.parts.items():
        yield _opinion_exhibit(name, titles[name], frame)
    yield Signature()


def carried_in_words(v: Valuation) -> Words:
    """The assurance that the carried amounts are prudent. It is empty if none is given, or if one draws a finding."""
    codes = {finding.code for finding in v.opinion.findings}
    if not v.params.opinion.carried or codes & {"opinion.short", "opinion.material"}:
        return NO_WORDS
    if v.params.materiality is None:
        return say("Of the carried amounts shown, no liability is below its estimate and no asset above it.")
    return say(
        "Of the carried amounts shown, no liability is below its estimate and no asset above it, and no difference "
        "exceeds the materiality standard."
    )


@step("opinion")
def differences(v: Valuation, table: OpinionTable) -> Blocks:
    """Whether any carried amount is less prudent than its estimate, or differs from it materially."""
    assurance = carried_in_words(v)
    is_warned_of = any(finding.code == "opinion.not_carried" for finding in table.findings)
    if assurance:
        yield Text(assurance)
    elif not v.params.opinion.carried and not is_warned_of:
        yield Text(say("No carried amounts were given, so none is compared with its estimate."))
    yield from table.findings


@step("projection.external")
def reliance(v: Valuation, amounts: dict[str, Any]) -> Blocks:
    """The net claim liabilities taken from other actuaries' work, and whose it is (Discounting, section 1)."""
    net = amounts["net"]
    valuers = listed(say("{valuer} for {line}", valuer=valuer, line=line) for line, valuer in net["valued_by"].items())
    if v.params.is_ifrs17 and v.ifrs17 and v.ifrs17.incurred:
        text = say(
            "The liability for incurred claims includes {amount} from the work of {valuers} ({exhibit}).",
            amount=v.money(v.ifrs17.incurred.by_line.loc[net.index, "lic"].sum()),
            valuers=valuers,
            exhibit=ref("ifrs17.lic"),
        )
    else:
        text = say(
            "Net claim liabilities include {amount} from the work of {valuers} ({exhibit}).",
            amount=v.money(net["apv"].sum()),
            valuers=valuers,
            exhibit=ref("claims.external"),
        )
    yield Text(text)


@step("params.others_work")
def others_work(v: Valuation, table: Table) -> Blocks:
    """Each item that others set, who set it, and whether the actuary takes responsibility for it."""
    rows = {}
    for cells in table.records().values():
        rows[cells["item"]] = {
            "set_by": cells["set_by"],
            "responsible": say("Yes") if cells["responsible"] else say("No"),
            "review": cells["review"] if pd.notna(cells["review"]) else "",
        }
    columns = [
        Column("set_by", say("Set by"), "text"),
        Column("responsible", say("The actuary takes responsibility"), "text"),
    ]
    if table.frame["review"].notna().any():
        columns.append(Column("review", say("Review"), "text"))
    title = say("Items that others set")
    yield Exhibit.from_frame(
        "opinion.others_work", title, rows, columns, row_header=say("Item"), total=False, first_number=0
    )
    yield from v.others_work.findings


@step()
def borrowed_methods(v: Valuation) -> Blocks:
    """In a report under IFRS 17, that a chapter takes only methods from its note of the CIA."""
    if v.params.is_ifrs17:
        yield Text(
            say(
                "The note is older than IFRS 17, which is the basis of this report. It is cited only for the ways of "
                "estimating and timing the payments that this chapter borrows from it."
            )
        )


@step("params.claims.assumed")
def assumed(v: Valuation, shares: Any) -> Blocks:
    """The share of each line's gross claim liabilities that is assumed reinsurance."""
    if not v.projection:
        return
    lines = []
    for line in v.projection.undiscounted("gross").index:
        share = shares.get(line)
        if share == 1:
            lines.append(line)
        elif share:
            lines.append(say("{share} of {line}", share=percent(share, 0), line=line))
    if lines:
        text = say(
            "The gross claim liabilities that are assumed business are those of {lines}. The rest are direct.",
            lines=listed(lines),
        )
    else:
        text = say("None of the gross claim liabilities is assumed business. All are direct.")
    yield Text(text)


@step()
def ownership(v: Valuation) -> Blocks:
    """The place for the actuary's text on ownership and management, ownership.md."""
    yield Slot("ownership", say("the company’s ownership and management"))


@step()
def business(v: Valuation) -> Blocks:
    """The place for the actuary's text on the company's business, business.md."""
    yield Slot("business", say("the company’s business"))


@step()
def reinsurance(v: Valuation) -> Blocks:
    """The place for the actuary's text on the company's reinsurance, reinsurance.md."""
    yield Slot("reinsurance", say("the company’s reinsurance"))


def _standard(v: Valuation, amount: float) -> Words:
    """The materiality standard in words. It is never rounded, so it is in millions only where that loses nothing."""
    to_three_digits = float(f"{amount:.3g}")
    if to_three_digits == amount:
        return v.money(amount)
    return v.exact_money(amount)


@step()
def materiality(v: Valuation) -> Blocks:
    """The materiality standard, and the place for the actuary's text on it, materiality.md."""
    if v.params.materiality is not None:
        yield Text(say("The materiality standard is {amount}.", amount=_standard(v, v.params.materiality)))
    yield Slot("materiality", say("the materiality standard and how it was chosen"))


@step()
def disclosures(v: Valuation) -> Blocks:
    """The place for the actuary's other disclosures, disclosures.md."""
    yield Slot("disclosures", say("the other disclosures"))
