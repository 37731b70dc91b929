"""The tables that ask for an allocation, and that give its drivers."""

from dataclasses import dataclass

from aareport.inputs import kinds
from aareport.inputs.numbers import parse_number
from aareport.inputs.settings import table
from aareport.inputs.tables import Field, optional, sparse
from aareport.words import say

AMOUNTS = {
    "case": say("Case reserves"),
    "ibnr": say("IBNR"),
    "ulae": say("Unallocated adjustment expenses"),
    "undiscounted": say("Undiscounted claims"),
    "discount": say("Discount"),
    "pv": say("Present value of claims"),
    "risk_adjustment": say("Risk adjustment"),
    "pfads": say("PfADs on claims"),
    "non_performance": say("Allowance for non-performance"),
    "claims": say("Claim liabilities"),
    "unearned_premium": say("Unearned premium"),
    "premium_liabilities": say("Premium liabilities"),
    "lrc": say("Liability for remaining coverage"),
    "loss_component": say("Loss component"),
}
DEFAULT = "default"


@dataclass(frozen=True)
class _Weight(kinds.Numeric):
    """An amount, a count or a percentage. It has no unit, since only its share of a total is used."""

    low: float = 0.0
    is_count: bool = True

    def _read(self, text: str, locale: kinds.Locale) -> float:
        weight = parse_number(text, locale.decimal).value
        if not self.low <= weight <= self.high:
            raise ValueError(text)
        return weight


ALLOCATIONS = table(
    Field("amount", kinds.choice(*AMOUNTS, lic="claims", apv="claims")),
    Field("basis", kinds.BASIS),
    sparse("by", kinds.TEXT, "Which of the drivers to use. It is needed only where there are several."),
    key="amount basis by",
)
DRIVERS = table(
    optional("by", kinds.TEXT, "The driver's name, such as `Province`."),
    Field("line", kinds.TEXT, "A line, group of contracts or benefit; or `default`, for those that have no rows."),
    Field("part", kinds.TEXT, "A province, unit or class."),
    Field("driver", _Weight("a driver of 0 or more, such as a premium or a share"), "Only its share counts."),
    key="by line part",
)
