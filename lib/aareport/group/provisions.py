"""The provisions that belong to no one benefit: for the reinsurers' default and recapture, and for future taxes."""

from typing import NamedTuple

from aareport.context import Context
from aareport.exhibits import Finding
from aareport.group.benefits import Valuer
from aareport.group.calm_settings import Tax
from aareport.group.common import Benefit
from aareport.group.future_tax import FutureTaxes, value_future_taxes
from aareport.group.reinsurance import Ceded
from aareport.group.reinsurers import Reinsurers, value_reinsurers
from aareport.inputs.tables import Table
from aareport.words import say


class Provisions(NamedTuple):
    """Both are only on the note's basis. As a tuple, it is the same to a revaluation whenever its parts are."""

    reinsurers: Reinsurers | None = None
    taxes: FutureTaxes | None = None
    left_out: tuple[Finding, ...] = ()
    """What was asked for, and has no effect."""

    @property
    def findings(self) -> list[Finding]:
        """Those of every part."""
        findings = list(self.left_out)
        for part in (self.reinsurers, self.taxes):
            if part:
                findings += part.findings
        return findings


def value_provisions(valuer: Valuer, benefits: dict[str, Benefit], ceded: dict[str, Ceded]) -> Provisions:
    """The provisions that the settings ask for. Under IFRS 17, `ifrs17.non_performance` allows for default instead."""
    section = valuer.section
    if valuer.is_ifrs17:
        return Provisions(left_out=valuer.run(_left_out_of_ifrs17, section.reinsurers, section.tax))

    reinsurers = None
    if section.reinsurers:
        reinsurers = valuer.run(
            value_reinsurers,
            valuer.assumptions,
            section.reinsurers,
            section.reinsurance,
            benefits=benefits,
            contractual=valuer.benefits_as_struck(benefits),
        )
    tax = section.tax
    if not tax:
        return Provisions(reinsurers)
    taxes = None
    if tax.rate is not None or tax.investment_income:
        taxes = valuer.run(value_future_taxes, valuer.assumptions, tax, benefits=benefits, ceded=ceded)
    return Provisions(reinsurers, taxes, left_out=valuer.run(_unused_tax_settings, tax))


def _unused_tax_settings(context: Context, tax: Tax) -> tuple[Finding, ...]:
    """Warns of each setting of future taxes that lacks the rate that it serves."""
    if tax.rate is None:
        why = say("No rate of income tax is given.")
        context.unused(tax, "group.tax", ["cfr_years"], why)
        if not tax.investment_income:
            context.unused(tax, "group.tax", ["margin"], why)
    if not tax.investment_income:
        context.unused(tax, "group.tax", ["not_deductible_rate"], say("No investment income tax is given."))
    return tuple(context.findings)


def _left_out_of_ifrs17(context: Context, reinsurers: Table | None, tax: Tax | None) -> tuple[Finding, ...]:
    """Warns of what may belong in the fulfilment cash flows, but is valued only on the note's basis."""
    if reinsurers and reinsurers.frame["recapture_date"].notna().any():
        text = say("A reinsurer may recapture group business, and the IFRS 17 amounts do not allow for that.")
        advice = say("Consider whether that right ends the boundary of the contract held.")
        context.find("group.recapture_left_out", "warning", text, advice=advice)
    if tax and tax.investment_income:
        text = say("Investment income tax is not in the IFRS 17 amounts.")
        advice = say("If it is a cost of fulfilling the contracts, give it among the benefit’s expenses.")
        context.find("group.tax_left_out", "warning", text, advice=advice)
    return tuple(context.findings)
