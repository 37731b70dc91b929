"""What a report on the basis of IFRS 17 leaves without effect."""

from dataclasses import dataclass, replace

from aareport.context import Context
from aareport.exhibits import Finding
from aareport.inputs.tables import Table
from aareport.valuation.parameters.schema import given_at, is_within, stated
from aareport.valuation.parameters.settings import Params
from aareport.words import Words, say, separated

# The findings on amounts and assumptions that IFRS 17 does not have. Under it, they concern only the bridge.
_OF_THE_NOTES = {
    "discount.blended",
    "discount.no_expenses",
    "group.calls",
    "group.scaled_assets",
    "group.scenario",
    "margins.range",
    "margins.zero",
    "premium.ceded_negative",
    "premium.deficiency",
    "premium.write_down",
}
# Translators: A label before a colon and a whole finding.
_ON_THE_NOTES = say("On the basis of the CIA’s notes, and not that of IFRS 17")


@dataclass(frozen=True, eq=False)
class OnBasis:
    """The warnings of settings that have no effect on the reporting basis."""

    findings: list[Finding]


def check_basis(context: Context, params: Params) -> OnBasis:
    """Warns of each setting that only the notes' basis uses, in a report under IFRS 17."""
    if params.is_ifrs17:
        for key, facts in stated().items():
            if facts.basis == "both" or not _is_given(params, key):
                continue
            why = _why_unused(params, key, facts.basis)
            if why:
                context.no_effect(key, why)
    _check_long_term_ibnr(context, params)
    return OnBasis(context.findings)


def _check_long_term_ibnr(context: Context, params: Params) -> None:
    """Tells of a long-term IBNR that stands still under a stress that moves the LTD claims."""
    group = params.group
    if not (group and group.ibnr) or group.struck_on:
        return
    stresses = [params.stress, *params.every_sensitivity.values()]
    moves_ltd = any(stress.rate or stress.terminations or stress.inflation for stress in stresses)
    if moves_ltd and group.ibnr.benefits.arrays(long_term=False)["long_term"].any():
        text = say("The long-term IBNR is taken as given, and does not move with rates, terminations or inflation.")
        advice = say("To have it move, give the assumptions behind it in `group.struck_on`.")
        context.find("group.ibnr_as_given", "notice", text, advice=advice)


def with_its_basis(finding: Finding, params: Params) -> Finding:
    """In a report under IFRS 17, a finding that belongs to the notes' basis says so, once."""
    if not params.is_ifrs17 or finding.code not in _OF_THE_NOTES or finding.text.startswith(_ON_THE_NOTES):
        return finding
    return replace(finding, text=separated([_ON_THE_NOTES, finding.text], say(": ")))


def _is_given(params: Params, key: str) -> bool:
    """Whether the parameter set gives a setting, or fills any cell of a table's column."""
    parent_key, _, name = key.rpartition(".")
    parent = given_at(params, parent_key)
    if isinstance(parent, Table):
        return bool(parent.frame[name].notna().any())
    return given_at(params, key) is not None


def _why_unused(params: Params, key: str, reporting_basis: str) -> Words | None:
    """Why a setting of the notes' basis has no effect under IFRS 17; None if it serves a bridge that is asked for."""
    if key == "runoff":
        return say("Under IFRS 17, the runoff comes from the prior valuation and its curve.")
    if reporting_basis == "notes":
        return say("The report is on the basis of IFRS 17.")
    if is_within(key, "group"):
        if given_at(params, "group.rate") is None:
            return say("No valuation rate is given, so no bridge from the notes’ basis is asked for.")
    elif not params.has_notes_basis:
        return say("No discount rate is given, so no bridge from the notes’ basis is asked for.")
    return None
