"""What treaties leave of a year's claims: an excess of loss on each claim, then a quota share, then a stop loss."""

from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from aareport.finance import Floats


def layer(amounts: ArrayLike, attachment: float, limit: float) -> Floats:
    """The part of each amount above `attachment`, up to `limit`."""
    return np.clip(np.asarray(amounts, float) - attachment, 0, limit)


class Dates(NamedTuple):
    """The first and last day that a treaty covers, and the column of `claims.large_claims` that they apply to."""

    column: str
    first: date
    last: date


class Layer(NamedTuple):
    """A treaty that takes `share` of what is above `retention`, up to `limit`."""

    name: str
    retention: float
    limit: float = np.inf
    share: float = 1.0
    ibnr: float = 0.0
    """What it will take of claims that are not listed yet."""
    dates: Dates | None = None
    """Where it covers only a part of the accident year."""
    covered: float = 1.0
    """That part, as a share of the year's exposure."""

    @property
    def band(self) -> tuple[float, float]:
        """Its retention and its limit."""
        return self.retention, self.limit


@dataclass(frozen=True)
class YearTerms:
    """The treaties on one line and accident year, from whichever setting gives them."""

    layers: tuple[Layer, ...] = ()
    """Those on each claim."""
    quota_shares: dict[str, float] = field(default_factory=dict, hash=False)
    """By treaty, the share that is ceded of the whole year's claims."""
    stop_loss: Layer | None = None
    place: str = field(default="", compare=False)
    """Where they are written, for a message."""


@dataclass(frozen=True)
class Cession:
    """One accident year's terms, with the gross claims that they apply to."""

    terms: YearTerms
    by_layer: dict[str, dict[str, float]] = field(default_factory=dict, hash=False)
    """What each layer on each claim takes of the `paid`, `reported` and `ultimate` claims."""
    paid: float = 0.0
    """Gross, to date."""
    unpaid: float = 0.0

    @property
    def excess(self) -> dict[str, float]:
        """What all those layers take of the `paid`, `reported` and `ultimate` claims; empty if there is none."""
        totals: dict[str, float] = {}
        for amounts in self.by_layer.values():
            for level, amount in amounts.items():
                totals[level] = totals.get(level, 0.0) + amount
        return totals

    @property
    def quota_share(self) -> float:
        """The share that is ceded of what the layers on each claim leave."""
        return float(sum(self.terms.quota_shares.values()))

    @property
    def _stop_loss(self) -> Layer:
        return self.terms.stop_loss or Layer("", retention=np.inf)

    @property
    def stop_loss(self) -> float:
        """Where the stop loss begins. It is infinite if there is none."""
        return self._stop_loss.retention

    @property
    def stop_loss_limit(self) -> float:
        """The width of the stop loss."""
        return self._stop_loss.limit

    @property
    def stop_loss_share(self) -> float:
        """The part of the stop loss that is ceded."""
        return self._stop_loss.share

    def net(self, gross: ArrayLike, excess: ArrayLike = 0.0) -> Floats:
        """What is left of cumulative gross amounts, of which the cover on each claim takes `excess`."""
        after_excess = np.asarray(gross, float) - np.asarray(excess, float)
        after_quota_share = after_excess * (1 - self.quota_share)
        stopped = layer(after_quota_share, self.stop_loss, self.stop_loss_limit)
        return after_quota_share - self.stop_loss_share * stopped

    def net_of_payments(self, gross: ArrayLike) -> Floats:
        """What is left of cumulative future payments. The cover on each claim takes the same share of each."""
        future_payments = np.asarray(gross, float)
        excess = self.excess
        excess_paid = excess.get("paid", 0.0)
        excess_unpaid = excess.get("ultimate", 0.0) - excess_paid
        excess_share = 0.0
        if self.unpaid:
            excess_share = excess_unpaid / self.unpaid
        net_to_date = self.net(self.paid, excess_paid)
        net_by_then = self.net(self.paid + future_payments, excess_paid + excess_share * future_payments)
        return net_by_then - net_to_date

    def unpaid_by_treaty(self, multiple: float = 1.0) -> dict[str, float]:
        """What each treaty has still to pay, if the gross unpaid claims are `multiple` times those selected."""
        gross = multiple * self.unpaid
        ceded = {name: multiple * (amounts["ultimate"] - amounts["paid"]) for name, amounts in self.by_layer.items()}
        after_excess = gross - sum(ceded.values())
        for name, share in self.terms.quota_shares.items():
            ceded[name] = share * after_excess
        if self.terms.stop_loss:
            after_quota_share = after_excess * (1 - self.quota_share)
            ceded[self.terms.stop_loss.name] = after_quota_share - float(self.net_of_payments(gross))
        return ceded
