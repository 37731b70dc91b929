"""The disclosure of sensitivities (IFRS 17.128)."""

import pandas as pd

from aareport.chapters.bases import IFRS17
from aareport.chapters.steps import Blocks, step
from aareport.exhibits import Column, Exhibit
from aareport.ifrs17.value import Ifrs17Liabilities
from aareport.valuation import Valuation
from aareport.valuation.headlines import NET_IFRS17
from aareport.words import say

_SENSITIVITY_COLUMNS = (
    Column("gross", say("Before reinsurance")),
    Column("held", say("Reinsurance held"), formula="net - gross"),
    Column("net", say("After reinsurance")),
)


@step("ifrs17", "sensitivities", reporting_basis=IFRS17, is_filed=True)
def sensitivities(v: Valuation, _: Ifrs17Liabilities, stressed: pd.DataFrame) -> Blocks:
    """Each sensitivity's effect on profit and on equity, before and after reinsurance (paragraph 128)."""
    change_in_balances = (stressed - pd.Series(v.headlines)).reindex(columns=list(NET_IFRS17)).fillna(0.0)
    sign_as_liability = pd.Series(NET_IFRS17)
    change_in_profit = -change_in_balances * sign_as_liability
    before_reinsurance = change_in_profit["ifrs17_lic"] + change_in_profit["ifrs17_lrc"]
    after_reinsurance = change_in_profit.sum(axis=1)
    effects = pd.DataFrame({"gross": before_reinsurance, "net": after_reinsurance})
    effects = effects[effects.abs().max(axis=1) > 1e-9]
    if effects.empty:
        return
    note = say(
        "Before tax, and without any effect on invested assets. No finance expense goes to other comprehensive "
        "income, so the effect on equity is the same."
    )
    yield Exhibit.from_frame(
        "ifrs17.sensitivities",
        say("Effect of each sensitivity on profit and equity"),
        effects,
        _SENSITIVITY_COLUMNS,
        row_header=say("Sensitivity"),
        total=False,
        notes=[note],
    )
