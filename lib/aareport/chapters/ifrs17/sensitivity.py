"""The disclosure of sensitivities (IFRS 17.128)."""

from collections.abc import Iterator

from aareport.chapters.bases import IFRS17
from aareport.chapters.steps import Blocks, step
from aareport.exhibits import Column, Exhibit
from aareport.ifrs17.value import Ifrs17Liabilities
from aareport.valuation import Valuation
from aareport.valuation.headlines import ON_ESTIMATES, RATIOS
from aareport.valuation.sensitivities import Stressed
from aareport.words import Words, listed, percent, say

_ON_CONTRACTS = (
    Column("gross", say("Before reinsurance")),
    Column("held", say("Reinsurance held"), formula="net - gross"),
    Column("net", say("After reinsurance")),
)
_ON_ASSETS = (
    Column("assets", say("Invested assets")),
    Column("before_tax", say("Before tax"), formula="net + assets"),
)


@step("ifrs17", "stressed", reporting_basis=IFRS17, is_filed=True)
def sensitivities(v: Valuation, _: Ifrs17Liabilities, stressed: Stressed) -> Blocks:
    """Each sensitivity's effect on the contracts and on the invested assets, and so on equity (paragraph 128)."""
    yield from effects_on_equity(v, stressed, "ifrs17.sensitivities")


def effects_on_equity(v: Valuation, stressed: Stressed, id: str) -> Iterator[Exhibit]:
    """The steps from the contracts and the assets to equity and the capital ratio, for each sensitivity."""
    changes = stressed.changes
    rows = {}
    for name, effect in stressed.effects.items():
        row = {"gross": effect.gross, "net": effect.gross + effect.held, "assets": effect.assets}
        row["restated"] = effect.restated
        row["oci"] = effect.oci
        if effect.tax is not None:
            row["tax"] = effect.tax
        for key in RATIOS:
            if key in changes:
                row[key] = changes.at[name, key]
        rows[name] = row
    if not any(abs(amount) > 1e-9 for row in rows.values() for amount in row.values()):
        return

    has_holdings = bool(v.assets and not v.assets.section.cash_flows)
    has_assets = has_holdings or any(row["assets"] for row in rows.values())
    is_restated = any(row["restated"] for row in rows.values())
    columns = list(_ON_CONTRACTS)
    if v.ifrs17_oci:
        columns.append(Column("oci", say("Of which in other comprehensive income")))
    to_equity = "net"
    if has_assets:
        columns += _ON_ASSETS
        to_equity = "before_tax"
    if v.tax_rate is not None:
        columns.append(Column("tax", say("Tax")))
        if is_restated:
            columns.append(Column("restated", say("Balances replaced")))
            to_equity += " + restated"
        columns.append(Column("equity", say("Equity"), formula=f"{to_equity} + tax"))
    notes = _notes(v, stressed, has_assets)
    if v.capital:
        columns.append(Column("capital_ratio", say("Capital ratio"), "percent1"))
        if v.capital.ratio_on_estimates is not None and not v.capital.is_from_sheet:
            columns.append(Column(ON_ESTIMATES, say("Ratio on the estimates"), "percent1"))
    exhibit = Exhibit.from_frame(
        id,
        say("Effect of each sensitivity on profit and equity"),
        rows,
        columns,
        row_header=say("Sensitivity"),
        total=False,
        notes=notes,
    )
    yield exhibit.in_points(list(rows), ["capital_ratio", ON_ESTIMATES])


def exceptions_to_tax(v: Valuation, stressed: Stressed) -> list[Words]:
    """The sensitivities that are not taxed at the valuation's rate: those that set another, or replace balances."""
    sentences = []
    for name in v.inputs.under_sensitivities:
        tax_rate = v.with_settings_of(name).tax_rate
        if tax_rate is None:
            sentences.append(say("Under “{sensitivity}”, no rate of tax is given.", sensitivity=name))
        elif tax_rate != v.tax_rate:
            sentences.append(say("Under “{sensitivity}”, tax is at {rate}.", sensitivity=name, rate=percent(tax_rate)))
    if sentences and v.balance_sheet and v.balance_sheet.is_whole:
        sentences.append(
            say("A change in the rate also changes the tax on any difference between the estimates and the books.")
        )
    replacing = [
        say("“{sensitivity}”", sensitivity=name) for name, effect in stressed.effects.items() if effect.restated
    ]
    if replacing:
        sentences.append(
            say(
                "Under {sensitivities}, holdings or other balances are replaced. The difference goes straight to "
                "equity and not through profit, so a loss has no tax relief, and a gain is not taxed.",
                sensitivities=listed(replacing, len(replacing)),
            )
        )
    return sentences


def _notes(v: Valuation, stressed: Stressed, has_assets: bool) -> list[Words]:
    notes = [say("A gain is positive. No finance expense on the contracts goes to other comprehensive income.")]
    if v.ifrs17_oci:
        notes = [
            say(
                "A gain is positive. The part in other comprehensive income is that of the contracts under the OCI "
                "option, before tax. The effect on any invested assets is not parted in that way."
            )
        ]
    if v.ifrs17 is None:
        notes.append(say("No contracts are valued under IFRS 17, so any effect on them is left out."))
    elif not v.params.is_ifrs17:
        notes.append(
            say(
                "Equity is measured under IFRS 17, so the gains are on the contracts’ IFRS 17 amounts, with their own "
                "curve and risk adjustment. They differ from the changes in the liabilities on the CIA notes basis, "
                "and an assumption that only that basis uses has no effect here."
            )
        )
    if not has_assets:
        notes.append(say("No invested assets are valued at market, so any effect on them is left out."))
    elif v.params.capital:
        notes.append(say("The invested assets are as carried, with any hedges and other items that have a duration."))
    else:
        notes.append(say("The invested assets are as carried, and without any hedges."))
    if any(sensitivity.spreads for sensitivity in v.params.every_sensitivity.values()):
        notes.append(say("A change in spreads moves the assets alone, and not the curve of the contracts."))
    if v.tax_rate is None:
        notes.append(say("No rate of tax was given, so the effects are before tax."))
    else:
        notes.append(say("Tax is at {rate}, and that on a loss is taken to be recoverable.", rate=percent(v.tax_rate)))
        notes += exceptions_to_tax(v, stressed)
    if v.params.capital and v.tax_rate is not None:
        notes.append(
            say("Capital available moves by the effect on equity, and by any change in its deductions and limits.")
        )
    return notes
