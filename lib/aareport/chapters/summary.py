"""The executive summary. Its lists are cut short, so that it fits two pages."""

from collections.abc import Iterator

import pandas as pd

from aareport.chapters.bases import BOTH
from aareport.chapters.columns import rate_in_words
from aareport.chapters.ifrs17.experience import runoff as ifrs17_runoff
from aareport.chapters.runoff import results as runoff_results
from aareport.chapters.steps import Blocks, by_severity, step
from aareport.exhibits import Column, Exhibit, Text
from aareport.exhibits.formats import counted, key_in_words, listed, long_date
from aareport.exhibits.prose import SEVERITIES
from aareport.group.checks import NAMES
from aareport.valuation import Valuation
from aareport.valuation.changes import step_of
from aareport.valuation.headlines import HEADLINES, OF_CAPITAL
from aareport.valuation.judgements import selections
from aareport.valuation.parameters.differences import ABSENT, Change
from aareport.valuation.prior import Prior
from aareport.valuation.subjects import Subjects

_RATES = {"discount.rate": "net", "discount.ceded_rate": "ceded"}
_DERIVED = ("portfolio", "matching", "risk_free")
_TREATIES = ("claims.treaties", "group.reinsurance")
_OF_THE_NOTES = ("premium.margins", "premium.invested_share", "claims.pfad_claims", "mct.classes")
MOST_CHANGES = 8
# Room for findings, in lines of about a hundred characters.
MOST_LINES = 20


@step("headlines")
def results(v: Valuation, now: dict[str, float]) -> Blocks:
    """The headline results, beside those of the prior valuation if there is one."""
    frame = pd.DataFrame({"current": now})
    columns = [Column("current", long_date(v.params.valuation_date))]
    if v.prior:
        frame = pd.DataFrame({"current": now, "prior": v.prior.headlines}, dtype=float)
        columns += [
            Column("prior", long_date(v.prior.valuation.params.valuation_date)),
            Column("change", "Change", formula="current - prior"),
            Column("ratio", "As a share", "percent1", "change / prior"),
        ]
    labels = {key: each.label for key, each in HEADLINES.items()}
    frame = frame.loc[[key for key in HEADLINES if key in frame.index]]
    basis = BOTH if {key.startswith("ifrs17") for key in frame.index.difference(OF_CAPITAL)} == {True, False} else ""
    exhibit = Exhibit.from_frame(
        "summary.results", "Results", frame, columns, row_header="", total=False, labels=labels, basis=basis
    )
    yield exhibit.formatted({"capital_ratio": "percent1"})


def _value(v: Subjects, change: Change, text: str) -> str:
    """A derived rate is shown with the rate that it gave."""
    basis = _RATES.get(change.key)
    if basis and v.discount and text in _DERIVED:
        return f"{rate_in_words(v.discount.rates.of(basis))} ({text.replace('_', '-')})"
    if text.isdecimal() and int(text) >= 10_000:
        return f"{int(text):,}"
    words = text if change.is_table else text.replace("_bf", " BF").replace("mbs_abs", "MBS and ABS").replace("_", " ")
    return "Not set" if text == ABSENT else words if len(words) <= 40 else words[:39] + "…"


def _derived_rates(v: Valuation, prior: Subjects) -> Iterator[Change]:
    """A rate that is derived in the same way as before, but from other assets."""
    for key in _RATES if v.params.discount and prior.params.discount else ():
        old, new = (getattr(each.params.discount, key.removeprefix("discount.")) for each in (prior, v))
        if (
            old == new
            and new in _DERIVED
            and _value(prior, change := Change(key, old, new, False), old) != _value(v, change, new)
        ):
            yield change


def _section_of(key: str) -> list[str]:
    """The subject, or the group benefit, that a setting belongs to."""
    parts = key.split(".")
    return parts[:2] if parts[0] == "group" and len(parts) > 2 and parts[1] in NAMES else parts[:1]


def _changed(v: Valuation, prior: Prior) -> dict[str, tuple[str, str, str]]:
    """By key: the label, and the prior and current values. Those of a section that is new, or gone, are not changes."""
    before, both = prior.valuation, (v.inputs, prior.valuation.inputs)
    judged = (each for each in prior.changes if step_of(each.key) or each.key.startswith(_TREATIES))
    judged = (each for each in judged if not each.key.endswith(".reason"))
    found = [each for each in judged if all(one.has(_section_of(each.key)) for one in both)]
    if not v.params.has_notes_basis:  # the prior year may have been on it
        found = [each for each in found if each.new != ABSENT or not each.key.startswith(_OF_THE_NOTES)]
    found += _derived_rates(v, before)
    found.sort(key=lambda each: (ABSENT in (each.old, each.new), not each.key.startswith(("discount", "margins"))))
    rows = {
        each.key: (
            key_in_words(each.key),
            _value(before, each, each.old),
            "Changed" if each.is_table and each.old == each.new else _value(v, each, each.new),
        )
        for each in found
    }
    old = selections(before)
    derived = {
        key: (label, old[key][1], new)
        for key, (label, new) in selections(v).items()
        if key in old and old[key][1] != new
    }
    rates = {key: each for key, each in derived.items() if key.startswith("ifrs17.rate.")}
    return rates | rows | derived if v.params.is_ifrs17 else rows | derived


@step("prior")
def assumptions(v: Valuation, prior: Prior) -> Blocks:
    """The assumptions that changed since the prior valuation, with discount rates and margins first."""
    found = _changed(v, prior)
    if not found:
        yield Text("No assumption has changed since the prior valuation, in the parts that both valuations have.")
        return
    frame = pd.DataFrame.from_dict(found, "index", columns=["label", "prior", "current"])
    columns = [Column("prior", "Prior", "text"), Column("current", "Current", "text")]
    shown = [("summary.assumptions", "Changes in assumptions", frame.head(MOST_CHANGES), False)]
    if len(frame) > MOST_CHANGES:
        yield Text(f"Of {len(frame)} changes in assumptions, the first {MOST_CHANGES} are below.")
        shown.append(("summary.all_assumptions", "All changes in assumptions", frame, True))
    for id, title, each, detail in shown:
        labels = dict(each["label"])
        yield Exhibit.from_frame(
            id,
            title,
            each,
            columns,
            row_header="Assumption",
            total=False,
            labels=labels,
            first_number=0,
            detail=detail,
            basis=BOTH if v.ifrs17 and v.params.has_notes_basis else "",
        )


@step()
def runoff(v: Valuation) -> Blocks:
    """The latest year's excess or deficiency, in a sentence (Runoff, section 2)."""
    yield from (ifrs17_runoff(v) if v.params.is_ifrs17 else runoff_results.summary(v))[:1]


@step()
def findings(v: Valuation) -> Blocks:
    """The number of findings of each severity, and as many critical ones and warnings as fit."""
    counts = {severity: sum(each.severity == severity for each in v.findings) for severity in SEVERITIES}
    names = {"critical": "critical finding", "warning": "warning", "notice": "notice"}
    shown, lines = [], 0
    serious = sorted(
        (v.as_reported(each) for each in v.findings if each.severity != "notice"),
        key=lambda each: (bool(each.answer), each.code.startswith(("text.", "answers.")), "check." not in each.code),
    )
    for finding in by_severity(serious):
        if (lines := lines + 2 + len(finding.as_text()) // 100) <= MOST_LINES:
            shown.append(finding)
    rest = " Those not shown here are later in the report." if 0 < len(shown) < len(v.findings) else ""
    raised = listed(counted(count, names[severity]) for severity, count in counts.items() if count)
    answers = ""
    if serious and (v.params.answers or v.params.report.status == "final"):
        left = sum(not each.answer for each in serious)
        answers = (
            f" Notices apart, {left} {'is' if left == 1 else 'are'} not answered."
            if left
            else " Notices apart, the actuary has answered each."
        )
    yield Text(f"The checks raised {raised or 'no findings'}.{answers}{rest}")
    yield from shown


STEPS = (results, assumptions, runoff, findings)
