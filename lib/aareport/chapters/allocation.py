"""The allocation of amounts from lines to provinces, units or classes."""

import re

from aareport.books.allocation import Allocation, Allocations
from aareport.books.allocation_amounts import GENERAL_MODEL
from aareport.books.allocation_settings import AMOUNTS
from aareport.chapters.bases import IFRS17
from aareport.chapters.ifrs17.columns import GROUP_LABELS
from aareport.chapters.steps import Blocks, by_severity, step
from aareport.exhibits import Column, Exhibit
from aareport.exhibits.table import TOTAL
from aareport.ifrs17.row_labels import ROW_LABELS
from aareport.valuation import Valuation
from aareport.words import Words, listed, say, separated

_BASES = {"gross": say("gross"), "ceded": say("ceded"), "net": say("net")}
_ONLY_UNDER_IFRS17 = ("risk_adjustment", "non_performance", "lrc", "loss_component")
_ONLY_PC = ("case", "ibnr", "ulae", "unearned_premium")
_ROUNDING = "(rounding)"


@step("allocations", is_filed=True)
def allocated(v: Valuation, allocations: Allocations) -> Blocks:
    """Each allocation that was asked for, with the lines down the side and the parts across."""
    for split in allocations.splits:
        yield _exhibit(v, split)
    yield from by_severity(allocations.findings)


def _exhibit(v: Valuation, split: Allocation) -> Exhibit:
    parts_by_row = dict(split.printed)
    if any(split.rounding.values()):
        parts_by_row[_ROUNDING] = split.rounding
    rows = {}
    for key, parts in parts_by_row.items():
        rows[key] = {_column_key(part): amount for part, amount in parts.items()} | {TOTAL: sum(parts.values())}
    columns = [Column(_column_key(part), part) for part in split.parts]
    labels = ROW_LABELS | {_ROUNDING: say("Rounding"), GENERAL_MODEL: say("Under the general model")}
    if v.params.group:
        labels |= GROUP_LABELS
        for benefit in _group_benefits(v, split):
            labels[benefit] = say("Group: {benefit}", benefit=labels.get(benefit, benefit))
    reporting_basis = ""
    if split.amount in _ONLY_UNDER_IFRS17:
        reporting_basis = IFRS17
    return Exhibit.from_frame(
        ".".join(filter(None, ["allocation", split.amount, split.basis, _in_id(split.by)])),
        _title(split),
        rows,
        [*columns, Column(TOTAL, say("Total"))],
        labels=labels,
        notes=_notes(v, split),
        first_number=0,
        basis=reporting_basis,
    )


def _group_benefits(v: Valuation, split: Allocation) -> set[str]:
    """The rows that are group life and health alone, where the table may also have P&C lines."""
    valued = v.ifrs17
    if not (valued and v.params.is_ifrs17 and (valued.incurred or valued.coverage is not None)):
        return set()
    if split.amount in _ONLY_PC:
        return set()
    of_pc: set[str] = set()
    if split.amount in ("lrc", "loss_component"):
        if valued.coverage is not None:
            of_pc = set(valued.coverage.index)
    elif valued.incurred:
        of_pc = set(valued.incurred.by_line.index)
    return set(split.printed) - of_pc


def _column_key(part: str) -> str:
    """A part may have any name, even that of the total."""
    if part == TOTAL:
        return f"({part})"
    return part


def _in_id(name: str) -> str:
    return "_".join(re.findall(r"\w+", name.casefold()))


def _title(split: Allocation) -> Words:
    amount = separated([AMOUNTS[split.amount], _BASES[split.basis]])
    if split.by:
        return say("{amount}: allocation by {driver}", amount=amount, driver=split.by)
    return say("{amount}: allocation", amount=amount)


def _notes(v: Valuation, split: Allocation) -> list[Words]:
    notes = []
    if not split.printed and not split.left_out:
        notes.append(say("No line has any of this amount."))
    if any(split.rounding.values()):
        notes.append(say("The rounding takes the sum of the rounded lines to the rounded total."))
    if split.left_out:
        notes.append(say("The data do not give this amount for {lines}.", lines=listed(split.left_out)))
    is_only_pc = not v.params.is_ifrs17 or split.amount in _ONLY_PC
    if v.params.group and is_only_pc:
        notes.append(say("Group life and health is not included."))
    return notes


STEPS = (allocated,)
