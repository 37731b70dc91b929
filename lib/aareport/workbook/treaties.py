"""Net claims from gross claims and the terms of treaties."""

from collections.abc import Callable, Mapping

import numpy as np

from aareport.reserving.developed import Developed
from aareport.reserving.treaties import Cession
from aareport.workbook.book import MONEY, PERCENT, Entry, Fixed, Given, Sheet
from aareport.workbook.formulas import ZERO, Expr, greatest, least, when
from aareport.workbook.tables import Step, Table
from aareport.workbook.triangles import by_year
from aareport.workbook.ultimates import Ultimates

_EXCESS = "The total over the large claims, which are not listed. It does not follow the triangles."


class Treaties:
    """One line's terms by accident year, and the net claims that they leave."""

    def __init__(self, sheet: Sheet, each: Developed, gross: Ultimates, own: Mapping[int, Expr]) -> None:
        table = Table(sheet, "Treaties", "Accident year", each.selections)

        def terms(label: str, entry: Callable[[Cession], Entry], format: str = MONEY, name: str = "") -> Step[int]:
            return table.add(label, lambda year: entry(each.cessions[year]), format, name=name)

        def limit(amount: float) -> Entry:
            return Given(amount) if np.isfinite(amount) else None

        def excess(level: str) -> Step[int]:
            return terms(
                f"Excess of loss, {level}", lambda one: Fixed(one.excess[level], _EXCESS) if one.excess else None
            )

        self._share = terms("Quota share", lambda one: Given(one.quota_share), PERCENT, f"quota_share_{each.line}")
        self.stop_loss = terms("Stop loss", lambda one: limit(one.stop_loss))
        self._limit = terms("Stop loss limit", lambda one: limit(one.stop_loss_limit))
        self._excess_paid, excess_ultimate = excess("paid"), excess("ultimate")
        self._gross_paid = table.add("Gross paid", gross.latest["paid"].__getitem__)
        self.unpaid = table.add("Gross unpaid", lambda year: gross.ultimate[year] - self._gross_paid[year])

        def excess_share(year: int) -> Entry:
            to_come, unpaid = excess_ultimate[year] - self._excess_paid[year], self.unpaid[year]
            return when(unpaid.equals(0), 0, to_come / unpaid) if year in excess_ultimate else None

        self._excess_share = table.add("Excess share of unpaid", excess_share, PERCENT)
        table = Table(sheet, "Net claims", "Accident year", each.selections, totals=True)
        paid = table.add("Paid", lambda year: self._net(year, ZERO), expected=by_year(each, each.amounts["paid"]))
        self._paid = paid
        ultimate = table.add(
            "Ultimate",
            lambda year: paid[year] + own[year] if year in own else self._net(year, self.unpaid[year]),
            expected=by_year(each, each.amounts["ultimate"]),
            name=f"ultimates_net_{each.line}",
        )
        self.ultimates = Ultimates(each, sheet, {"paid": paid}, ultimate)

    def _net(self, year: int, later: Expr) -> Expr:
        """Cumulative net claims, once the gross amount `later` has also been paid."""
        retained = self._gross_paid[year] - self._excess_paid[year] + later * (1 - self._excess_share[year])
        kept = retained * (1 - self._share[year])
        if year not in self.stop_loss:
            return kept
        above = greatest(kept - self.stop_loss[year], 0)
        return kept - (least(above, self._limit[year]) if year in self._limit else above)

    def net_of_payments(self, year: int, gross: Expr) -> Expr:
        """What is left of cumulative future payments."""
        return self._net(year, gross) - self._paid[year]
