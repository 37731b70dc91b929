"""The one path from a change in the estimates to tax and equity.

The books' tax and capital were struck on some insurance balances, and on the investments as they stood. The gap
between today's net assets and those is taxed, and the rest goes to equity. It makes no difference whether the gap
comes from a setting or from a stress.
"""

from collections.abc import Mapping
from typing import NamedTuple

import pandas as pd

from aareport.ifrs17.portfolios import Portfolios
from aareport.ifrs17.value import Ifrs17Liabilities
from aareport.words import say

BALANCES = {
    "lic": say("the liability for incurred claims"),
    "lrc": say("the liability for remaining coverage"),
    "reinsurance_incurred": say("the reinsurance asset for incurred claims"),
    "reinsurance_coverage": say("the reinsurance asset for remaining coverage"),
}
"""The insurance balances, as a sentence names them."""


class NetAssets(NamedTuple):
    """Those net assets that a valuation can move. Each is positive on its usual side."""

    lic: float
    lrc: float
    reinsurance_incurred: float
    reinsurance_coverage: float
    invested: float
    """The holdings as carried, with any gain from a stress on the shares, the hedges and what has only a duration."""

    @property
    def issued(self) -> float:
        """The net liability for contracts issued."""
        return self.lic + self.lrc

    @property
    def held(self) -> float:
        """The net asset for reinsurance held."""
        return self.reinsurance_incurred + self.reinsurance_coverage


class InBooks(NamedTuple):
    """The net assets on which the books' tax and capital were struck."""

    net_assets: NetAssets
    is_given: bool
    """Whether the parameter set gives any of those insurance balances."""
    not_given: tuple[str, ...]
    """Those of BALANCES that it does not give, and that are not nil. They stand at their estimates."""


class Gap(NamedTuple):
    """What today's net assets add to those in the books. A gain is positive, and so is a charge of tax."""

    before_tax: float
    tax: float

    @property
    def to_equity(self) -> float:
        """The gain after tax."""
        return self.before_tax - self.tax


class _Contracts(NamedTuple):
    """Contracts issued or reinsurance held: its two balances, and the two sides on which its portfolios may stand."""

    incurred: str
    coverage: str
    usual_side: str
    other_side: str


_ISSUED = _Contracts("lic", "lrc", "issued_liabilities", "issued_assets")
_HELD = _Contracts("reinsurance_incurred", "reinsurance_coverage", "held_assets", "held_liabilities")


def gain_between(in_books: NetAssets, today: NetAssets) -> float:
    """The rise in the reinsurance and the investments, less that in the liabilities."""
    return (today.held - in_books.held) + (today.invested - in_books.invested) - (today.issued - in_books.issued)


def carry_to_equity(in_books: NetAssets, today: NetAssets, tax_rate: float) -> Gap:
    """The gain since the books were struck, and its tax. Tax on a loss is taken to be recoverable in full."""
    gain = gain_between(in_books, today)
    return Gap(before_tax=gain, tax=gain * tax_rate)


def net_assets(valued: Ifrs17Liabilities | None, holdings: pd.DataFrame | None, other_gain: float = 0.0) -> NetAssets:
    """A valuation's insurance balances and holdings, with what a stress has added to anything else."""
    totals = {}
    if valued:
        totals = valued.totals
    invested = other_gain
    if holdings is not None:
        invested += float(holdings["carried"].to_numpy().sum())
    return NetAssets(**{name: totals.get(name, 0.0) for name in BALANCES}, invested=invested)


def premiums_receivable(valued: Ifrs17Liabilities | None) -> float:
    """The premiums that are still to be received, of which the liability for remaining coverage is net."""
    if valued is None or valued.coverage is None:
        return 0.0
    return float(valued.coverage["premiums_receivable"].to_numpy().sum())


def struck_on(given: Mapping[str, float], estimates: NetAssets, portfolios: Portfolios | None) -> InBooks:
    """The `estimates` before any stress, with each insurance balance that is `given` in its place.

    Contracts issued, and reinsurance held, may each be given by BALANCES or by the sides of the balance sheet.
    """
    if portfolios is None:
        return InBooks(estimates, is_given=False, not_given=())
    amounts = estimates._asdict()
    is_given = False
    not_given = []
    for contracts in (_ISSUED, _HELD):
        balances = (contracts.incurred, contracts.coverage)
        sides = (contracts.usual_side, contracts.other_side)
        lacking = [name for name in balances if name not in given and amounts[name]]
        has_a_side = any(side in given for side in sides)
        has_both_sides = has_a_side and all(side in given or not portfolios.total(side) for side in sides)
        has_a_balance = any(name in given for name in balances)
        if has_both_sides and (lacking or not has_a_balance):
            total = given.get(contracts.usual_side, 0.0) - given.get(contracts.other_side, 0.0)
            amounts[contracts.incurred] = total - amounts[contracts.coverage]
            is_given = True
        else:
            amounts |= {name: given[name] for name in balances if name in given}
            is_given = is_given or has_a_balance
            not_given += lacking
    return InBooks(NetAssets(**amounts), is_given, tuple(not_given))
