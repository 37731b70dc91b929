"""The table of P&C treaties, what each has still to pay, and what changed since the prior valuation."""

import math
from collections.abc import Callable

from aareport.chapters.steps import Blocks, step
from aareport.exhibits import Column, Exhibit, Text, ref
from aareport.inputs.kinds import name_key
from aareport.reserving.programme import EXCESS_OF_LOSS, QUOTA_SHARE, Programme, Treaty
from aareport.valuation import Valuation
from aareport.valuation.subjects import Subjects
from aareport.words import (
    NO_WORDS,
    Words,
    as_given,
    dollars,
    exact_percent,
    listed,
    long_date,
    paragraph,
    say,
    separated,
)

_TREATY = say("Treaty")
_SEMICOLON = say("; ")
_FULL_STOP = say(". ")
_NOT_GIVEN = say("Not given")
_OTHER = "not_parted_by_treaty"
_LABELS = {
    "cover": say("Cover"),
    "lines": say("Lines"),
    "period": say("Period"),
    "entered_into": say("Entered into"),
    "reinsurers": say("Reinsurers"),
}


@step("treaties")
def treaties(v: Valuation, programme: Programme) -> Blocks:
    """The terms and reinsurers of each treaty, the amounts ceded to it, and the changes since the prior valuation."""
    if not programme:
        return
    yield Text(say("{exhibit} has the terms of the P&C treaties.", exhibit=ref("reinsurance.treaties")))
    yield _terms(v, programme)
    yield from _amounts(v, programme)
    if v.prior:
        yield from _changes(v, programme, v.prior.valuation)


def _in_dollars(v: Subjects, amount: float) -> Words:
    """A term of a contract is never rounded to the report's unit."""
    return dollars(amount * v.params.amounts_in, 1, 0)


def _cover(v: Subjects, treaty: Treaty) -> Words:
    share = exact_percent(treaty.share)
    if treaty.kind == QUOTA_SHARE:
        if treaty.commission is None:
            return say("Quota share of {share}", share=share)
        commission = exact_percent(treaty.commission)
        return say("Quota share of {share}, with a commission of {commission}", share=share, commission=commission)
    retention = _in_dollars(v, treaty.retention)
    layer = say("all above {retention}", retention=retention)
    if math.isfinite(treaty.limit):
        layer = say("{limit} above {retention}", limit=_in_dollars(v, treaty.limit), retention=retention)
    if treaty.share != 1:
        layer = say("{layer} ({share} ceded)", layer=layer, share=share)
    cover = say("Stop loss: {layer}", layer=layer)
    if treaty.kind == EXCESS_OF_LOSS:
        cover = say("Each claim: {layer}", layer=layer)
    if treaty.expected_recovery is None:
        return cover
    expected = say("expected to recover {share} of claims", share=exact_percent(treaty.expected_recovery))
    return separated([cover, expected], _SEMICOLON)


def _attachment(treaty: Treaty) -> Words:
    if treaty.is_risks_attaching:
        return say("Risks attaching")
    return say("Losses occurring")


def _period(treaty: Treaty) -> Words:
    parts = [_attachment(treaty), say("{first} to {last}", first=long_date(treaty.starts), last=long_date(treaty.ends))]
    if treaty.is_renewed_yearly:
        parts.append(say("renewed yearly"))
    return separated(parts, _SEMICOLON)


def _lines(treaty: Treaty) -> Words:
    return listed(map(as_given, sorted(treaty.lines)))


def _reinsurers(treaty: Treaty) -> Words:
    largest_first = sorted(treaty.reinsurers, key=lambda reinsurer: (-reinsurer[1], reinsurer[0]))
    shares = [say("{name} {share}", name=name, share=exact_percent(round(share, 4))) for name, share in largest_first]
    return separated(shares, _SEMICOLON) or _NOT_GIVEN


def _terms(v: Valuation, programme: Programme) -> Exhibit:
    rows = {}
    for treaty in programme.treaties:
        rows[treaty.name] = {
            "cover": _cover(v, treaty),
            "lines": _lines(treaty),
            "period": _period(treaty),
            "entered_into": long_date(treaty.entered_into) if treaty.entered_into else _NOT_GIVEN,
            "reinsurers": _reinsurers(treaty),
        }
    columns = []
    for key, label in _LABELS.items():
        if any(cells[key] != _NOT_GIVEN for cells in rows.values()):
            columns.append(Column(key, label, "text"))
    notes = []
    if len({treaty.kind for treaty in programme.treaties}) > 1:
        notes.append(say("Cover on each claim applies first, then any quota share, and then any stop loss."))
    if any(treaty.is_renewed_yearly and treaty.entered_into for treaty in programme.treaties):
        notes.append(say("For a treaty that is renewed yearly, the date entered into is that of its latest renewal."))
    others = _other_ceding_lines(v, programme)
    if others:
        notes.append(say("The reinsurance of {lines} is valued, but is not listed by treaty.", lines=listed(others)))
    return Exhibit.from_frame(
        "reinsurance.treaties",
        say("Reinsurance treaties"),
        rows,
        columns,
        row_header=_TREATY,
        total=False,
        notes=notes,
        first_number=0,
    )


def _other_ceding_lines(v: Valuation, programme: Programme) -> list[str]:
    """The lines that cede claims or premium, and have none of these treaties."""
    lines: list[str] = []
    if v.projection:
        lines += [line for line, ceded in v.projection.undiscounted("ceded").items() if ceded]
    if v.unearned:
        lines += [line for line, ceded in v.unearned.lines["ceded_upr"].items() if ceded]
    return [line for line in dict.fromkeys(lines) if not programme.of_line(line)]


def _amounts(v: Valuation, programme: Programme) -> Blocks:
    """The ceded unpaid claims and unearned premium by treaty. A last row has whatever no one treaty accounts for."""
    by_column: dict[Column, tuple[dict[Treaty, float], float]] = {}
    if v.projection:
        by_column[Column("claims", say("Undiscounted unpaid claims"))] = _unpaid_claims(v)
    if v.unearned:
        by_column[Column("premium", say("Unearned premium"))] = _unearned_premium(v)
    by_column = {column: (amounts, total) for column, (amounts, total) in by_column.items() if total}
    if not by_column:
        return
    rows = {}
    labels = {_OTHER: say("Not parted by treaty")}
    for treaty in programme.treaties:
        cells = {column.key: amounts.get(treaty, 0.0) for column, (amounts, _) in by_column.items()}
        if any(cells.values()):
            rows[treaty.name] = cells
    rest = {column.key: total - sum(amounts.values()) for column, (amounts, total) in by_column.items()}
    if any(abs(amount) > 1e-6 for amount in rest.values()):
        rows[_OTHER] = rest
    title = say("Amounts ceded, by treaty")
    notes = _notes_on_amounts(v)
    yield Exhibit.from_frame(
        "reinsurance.by_treaty", title, rows, list(by_column), row_header=_TREATY, labels=labels, notes=notes
    )


def _unpaid_claims(v: Valuation) -> tuple[dict[Treaty, float], float]:
    """Those of each treaty, and all that are ceded."""
    amounts: dict[Treaty, float] = {}
    if not v.projection:
        return amounts, 0.0
    ceded = v.projection.unpaid["ceded"]
    for line_and_year, shares in v.treaty_shares.items():
        for (treaty, *others), share in shares.items():
            if not others:
                amounts[treaty] = amounts.get(treaty, 0.0) + share * ceded[line_and_year]
    return amounts, float(v.projection.undiscounted("ceded").sum())


def _unearned_premium(v: Valuation) -> tuple[dict[Treaty, float], float]:
    """That of each quota share, and all that is ceded."""
    amounts: dict[Treaty, float] = {}
    if not v.unearned:
        return amounts, 0.0
    lines = v.unearned.lines
    for line, cover in v.unearned.cover.items():
        for treaty, amount in cover.premium(lines.at[line, "gross_upr"], lines.at[line, "ceded_upr"]).items():
            amounts[treaty] = amounts.get(treaty, 0.0) + amount
    return amounts, float(lines["ceded_upr"].sum())


def _notes_on_amounts(v: Valuation) -> list[Words]:
    notes = []
    if v.projection:
        from_terms = {developed.line for developed in v.projection.developed if developed.cessions}
        from_data = [line for line in dict.fromkeys(line for line, _ in v.treaty_shares) if line not in from_terms]
        if from_data:
            sentences = [
                say("For {lines}, the ceded claims are estimated from the data.", lines=listed(from_data)),
                say("The terms serve only to part them among the treaties."),
            ]
            notes.append(paragraph(sentences))
    is_derived = v.unearned and "ceded_upr" not in v.unearned.section.lines.frame
    if is_derived and v.unearned and any(cover.ceded for cover in v.unearned.cover.values()):
        notes.append(
            say("Each quota share has its share of the unexpired exposure that it covers, with premium earned evenly.")
        )
    return notes


def _changes(v: Valuation, programme: Programme, prior: Subjects) -> Blocks:
    """The treaties that began, ended or were changed. One that was renewed on the same terms is not listed."""
    prior_date = long_date(prior.params.valuation_date)
    if prior.params.reinsurance is None:
        yield Text(say("The valuation at {date} did not list its treaties by name.", date=prior_date))
        return
    before = {name_key(treaty.name): treaty for treaty in prior.treaties.treaties}
    rows: dict[str, dict[str, Words]] = {}
    for treaty in programme.treaties:
        old = before.pop(name_key(treaty.name), None)
        if old:
            was, is_now = _differences(v, treaty, prior, old)
        else:
            was, is_now = say("Not listed"), _in_short(v, treaty)
        if was or is_now:
            rows[treaty.name] = {"prior": was, "current": is_now}
    for old in before.values():
        rows[old.name] = {"prior": _in_short(prior, old), "current": say("Not listed")}
    if not rows:
        yield Text(say("The treaties’ terms and reinsurers are the same as at {date}.", date=prior_date))
        return
    yield Text(
        say(
            "{exhibit} has the changes in the treaties since {date}.",
            exhibit=ref("reinsurance.changes"),
            date=prior_date,
        )
    )
    yield Exhibit.from_frame(
        "reinsurance.changes",
        say("Changes in the treaties"),
        rows,
        [Column("prior", say("Prior"), "text"), Column("current", say("Current"), "text")],
        row_header=_TREATY,
        total=False,
        first_number=0,
    )


def _in_short(v: Subjects, treaty: Treaty) -> Words:
    return separated([_cover(v, treaty), _period(treaty)], _FULL_STOP)


def _status(v: Subjects, treaty: Treaty) -> Words:
    if treaty.starts > v.params.valuation_date:
        return say("Not yet begun")
    if treaty.ends >= v.params.valuation_date:
        return say("In force")
    return say("Ended on {date}", date=long_date(treaty.ends))


def _differences(v: Valuation, treaty: Treaty, prior: Subjects, old: Treaty) -> tuple[Words, Words]:
    """What was and what is now, of each fact that differs. Both are empty if none does."""
    pairs = [(_status(prior, old), _status(v, treaty)), (_cover(prior, old), _cover(v, treaty))]
    facts: tuple[Callable[[Treaty], Words], ...] = (_lines, _attachment, _start, _reinsurers)
    pairs += [(fact(old), fact(treaty)) for fact in facts]
    differing = [(was, is_now) for was, is_now in pairs if was != is_now]
    if not differing:
        return NO_WORDS, NO_WORDS
    was, is_now = zip(*differing, strict=True)
    return separated(was, _FULL_STOP), separated(is_now, _FULL_STOP)


def _start(treaty: Treaty) -> Words:
    return say("From {date}", date=long_date(treaty.starts))
