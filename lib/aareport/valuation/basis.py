"""What a report on the basis of IFRS 17 leaves without effect, and stresses that reach nothing."""

from dataclasses import dataclass

from aareport.context import Context
from aareport.exhibits import Finding
from aareport.valuation.parameters.settings import Params
from aareport.valuation.parameters.stress import OF_GROUP

_OF_THE_NOTES = {
    "premium": ("initial_dpae", "margins", "invested_share"),
    "claims": ("pfad_claims",),
    "duration": ("expenses",),
}
_OF_LINES = (
    *("discount_factor", "discount_factor_with_margin", "gross_discount_factor"),
    *("pfad_claims", "pfad_investment", "duration"),
)


@dataclass(frozen=True, eq=False)
class OnBasis:
    """The warnings."""

    findings: list[Finding]


def check_basis(context: Context, params: Params) -> OnBasis:
    """Warns of each setting that only the notes' basis uses."""
    _check_stresses(context, params)
    if not params.is_ifrs17:
        return OnBasis(context.findings)
    why = "the report is on the basis of IFRS 17"
    context.unused(params.opinion, "opinion", ("other_recoverable", "other_claim_liabilities"), why)
    if params.runoff:
        context.no_effect("runoff", "under IFRS 17 the runoff comes from the prior valuation and its curve")
    if params.mct:
        context.unused(params.mct, "mct", ("insurance_risk", "classes", "premium_floor"), why)
    if not params.has_notes_basis:
        why = "no bridge from the notes’ basis is asked for, by a discount rate"
        for key in ["margins"] * (params.margins is not None):
            context.no_effect(key, why)
        for key, names in _OF_THE_NOTES.items():
            if section := getattr(params, key):
                context.unused(section, key, names, why)
        for key, table, columns in (
            ("premium.lines", params.premium and params.premium.lines, _OF_LINES),
            ("duration.structured_settlements", params.duration and params.duration.structured_settlements, ("value",)),
        ):
            for name in columns:
                if table and table.frame[name].notna().any():
                    context.no_effect(f"{key}.{name}", why)
    if params.group and params.group.rate is None:
        why = "no bridge from the notes’ basis is asked for, by a valuation rate"
        context.unused(params.group, "group", [name for name in ("calm", "tax") if getattr(params.group, name)], why)
    return OnBasis(context.findings)


def _check_stresses(context: Context, params: Params) -> None:
    named = {"stress": params.stress} | {f"sensitivities.{name}": each for name, each in params.sensitivities.items()}
    for key, stress in named.items() if params.group is None else ():
        given = [name for name in OF_GROUP if getattr(stress, name)]
        context.unused(stress, key, given, "it is for group benefits, and none is valued")
