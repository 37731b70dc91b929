"""Net claims from gross claims, and either the terms of treaties or a ceded triangle."""

from collections.abc import Mapping

import numpy as np

from aareport.reserving.developed import Developed
from aareport.words import say
from aareport.workbook.book import PERCENT, Entry, Fixed, Given, Sheet
from aareport.workbook.formulas import ZERO, Expr, greatest, least, when
from aareport.workbook.labels import ACCIDENT_YEAR
from aareport.workbook.tables import Table
from aareport.workbook.triangles import by_year
from aareport.workbook.ultimates import Ultimates

_EXCESS = say("The total over the large claims, which are not listed. It does not follow the triangles.")


def _if_limited(amount: float) -> Entry:
    """An input; or no cell, for an amount that is unlimited."""
    if np.isfinite(amount):
        return Given(amount)
    return None


def gross_less_ceded(sheet: Sheet, net: Developed, gross: Ultimates, ceded: Ultimates) -> Ultimates:
    """A line's net claims, where its ceded triangles are developed on their own factors."""
    table = Table(sheet, say("Net claims"), ACCIDENT_YEAR, net.selections, totals=True)
    paid = table.add(
        say("Paid"),
        lambda year: gross.latest["paid"][year] - ceded.latest["paid"][year],
        expected=by_year(net, net.amounts["paid"]),
    )
    ultimate = table.add(
        say("Ultimate"),
        lambda year: gross.ultimate[year] - ceded.ultimate[year],
        expected=by_year(net, net.amounts["ultimate"]),
        name=f"ultimates_net_{net.line}",
    )
    return Ultimates(net, sheet, {"paid": paid}, ultimate)


class Treaties:
    """One line's terms by accident year, and the net claims that they leave."""

    def __init__(self, sheet: Sheet, net: Developed, gross: Ultimates, own_estimates: Mapping[int, Expr]) -> None:
        """`own_estimates` has the actuary's own net unpaid claims, which the treaties do not change."""
        cessions = net.cessions
        table = Table(sheet, say("Treaties"), ACCIDENT_YEAR, net.selections)
        self._quota_share = table.add(
            say("Quota share"), lambda year: Given(cessions[year].quota_share), PERCENT, name=f"quota_share_{net.line}"
        )
        self.stop_loss = table.add(say("Stop loss"), lambda year: _if_limited(cessions[year].stop_loss))
        self._limit = table.add(say("Stop loss limit"), lambda year: _if_limited(cessions[year].stop_loss_limit))
        partly_ceded = [year for year, cession in cessions.items() if cession.stop_loss_share != 1]
        self._stop_loss_shares: dict[int, Expr] = {}
        if partly_ceded:
            label = say("Part of the stop loss that is ceded")
            shares = table.add(label, lambda year: Given(cessions[year].stop_loss_share), PERCENT, only=partly_ceded)
            self._stop_loss_shares = {year: shares[year] for year in partly_ceded}

        def excess(year: int, level: str) -> Entry:
            amounts = cessions[year].excess
            if not amounts:
                return None
            return Fixed(amounts[level], _EXCESS)

        self._excess_paid = table.add(say("Excess of loss, paid"), lambda year: excess(year, "paid"))
        excess_ultimate = table.add(say("Excess of loss, ultimate"), lambda year: excess(year, "ultimate"))
        self._gross_paid = table.add(say("Gross paid"), lambda year: gross.latest["paid"][year])
        self.unpaid = table.add(say("Gross unpaid"), lambda year: gross.ultimate[year] - self._gross_paid[year])

        def excess_share(year: int) -> Expr:
            excess_unpaid = excess_ultimate[year] - self._excess_paid[year]
            return when(self.unpaid[year].equals(0), 0, excess_unpaid / self.unpaid[year])

        self._excess_share = table.add(say("Excess share of unpaid"), excess_share, PERCENT, only=excess_ultimate)

        table = Table(sheet, say("Net claims"), ACCIDENT_YEAR, net.selections, totals=True)
        expected = by_year(net, net.amounts["paid"])
        self._net_paid = table.add(say("Paid"), lambda year: self._net(year, ZERO), expected=expected)

        def net_ultimate(year: int) -> Expr:
            if year in own_estimates:
                return self._net_paid[year] + own_estimates[year]
            return self._net(year, self.unpaid[year])

        expected = by_year(net, net.amounts["ultimate"])
        ultimate = table.add(say("Ultimate"), net_ultimate, expected=expected, name=f"ultimates_net_{net.line}")
        self.ultimates = Ultimates(net, sheet, {"paid": self._net_paid}, ultimate)

    def _net(self, year: int, paid_later: Expr) -> Expr:
        """Cumulative net claims, once a further gross amount is paid: after excess of loss, quota share, stop loss."""
        after_excess = self._gross_paid[year] - self._excess_paid[year] + paid_later * (1 - self._excess_share[year])
        after_quota_share = after_excess * (1 - self._quota_share[year])
        if year not in self.stop_loss:
            return after_quota_share
        recovered = greatest(after_quota_share - self.stop_loss[year], 0)
        if year in self._limit:
            recovered = least(recovered, self._limit[year])
        if year in self._stop_loss_shares:
            recovered = recovered * self._stop_loss_shares[year]
        return after_quota_share - recovered

    def net_of_payments(self, year: int, gross: Expr) -> Expr:
        """What the treaties leave of cumulative future gross payments."""
        return self._net(year, gross) - self._net_paid[year]
