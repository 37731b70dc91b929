"""The disclosure of sensitivities (IFRS 17.128)."""

from aareport.books.balance_gap import carry_to_equity
from aareport.chapters.bases import IFRS17
from aareport.chapters.steps import Blocks, step
from aareport.exhibits import Column, Exhibit
from aareport.ifrs17.value import Ifrs17Liabilities
from aareport.valuation import Valuation
from aareport.valuation.sensitivities import Stressed
from aareport.words import Words, percent, say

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
    as_valued = v.net_assets
    rows = {}
    for name, under_stress in stressed.net_assets.items():
        gross = as_valued.issued - under_stress.issued
        held = under_stress.held - as_valued.held
        row = {"gross": gross, "net": gross + held, "assets": under_stress.invested - as_valued.invested}
        if max(map(abs, row.values())) <= 1e-9:
            continue
        if v.tax_rate is not None:
            row["tax"] = -carry_to_equity(as_valued, under_stress, v.tax_rate).tax
        rows[name] = row
    if not rows:
        return

    has_holdings = bool(v.assets and not v.assets.section.cash_flows)
    has_assets = has_holdings or any(row["assets"] for row in rows.values())
    columns = list(_ON_CONTRACTS)
    before_tax = "net"
    if has_assets:
        columns += _ON_ASSETS
        before_tax = "before_tax"
    if v.tax_rate is not None:
        columns += [Column("tax", say("Tax")), Column("equity", say("Equity"), formula=f"{before_tax} + tax")]
    yield Exhibit.from_frame(
        "ifrs17.sensitivities",
        say("Effect of each sensitivity on profit and equity"),
        rows,
        columns,
        row_header=say("Sensitivity"),
        total=False,
        notes=_notes(v, has_assets),
    )


def _notes(v: Valuation, has_assets: bool) -> list[Words]:
    notes = [say("A gain is positive. No finance expense on the contracts goes to other comprehensive income.")]
    if not has_assets:
        notes.append(say("No invested assets are valued at market, so any effect on them is left out."))
    elif v.params.capital:
        notes.append(say("The invested assets are as carried, with any hedges and other items that have a duration."))
    else:
        notes.append(say("The invested assets are as carried, and without any hedges."))
    if v.tax_rate is None:
        notes.append(say("No rate of tax was given, so the effects are before tax."))
    else:
        notes.append(say("Tax is at {rate}, and that on a loss is taken to be recoverable.", rate=percent(v.tax_rate)))
    if v.params.capital and v.tax_rate is not None:
        notes.append(
            say("Capital available moves by the effect on equity, and by any change in its deductions and limits.")
        )
    return notes
