"""An accident year's reinsurance, in words."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from aareport.reserving.treaties import Layer, YearTerms
from aareport.words import Words, exact_number, exact_percent, listed, say

NO_TREATY = say("no treaty")
Bands = dict[tuple[float, float], float]
"""The part that is ceded of each layer, by its retention and limit."""


class Substance(NamedTuple):
    """What a year's treaties cede, whatever their names and however they part the year."""

    each_claim: Bands
    quota_share: float
    stop_loss: Bands

    @classmethod
    def of(cls, terms: YearTerms) -> "Substance":
        """A quota share on a part of the year counts for that part."""
        stop_loss = [terms.stop_loss] if terms.stop_loss else []
        return cls(_bands(terms.layers), round(sum(terms.quota_shares.values()), 9), _bands(stop_loss))

    def in_words(self) -> Words:
        """The covers, in the order in which they apply."""
        covers = [say("each claim {layer}", layer=_layer(*band, share)) for band, share in self.each_claim.items()]
        if self.quota_share:
            covers.append(say("quota share of {share}", share=exact_percent(round(self.quota_share, 6))))
        covers += [say("stop loss {layer}", layer=_layer(*band, share)) for band, share in self.stop_loss.items()]
        return listed(covers) or NO_TREATY


def _bands(layers: Iterable[Layer]) -> Bands:
    bands: Bands = {}
    for cover in sorted(layers, key=lambda cover: cover.band):
        bands[cover.band] = bands.get(cover.band, 0.0) + cover.share * cover.covered
    return {band: round(share, 9) for band, share in bands.items()}


def _layer(retention: float, limit: float, share: float) -> Words:
    layer = say("above {retention}", retention=exact_number(retention))
    if math.isfinite(limit):
        layer = say("for {limit} above {retention}", limit=exact_number(limit), retention=exact_number(retention))
    if share == 1:
        return layer
    return say("{layer} ({share} ceded)", layer=layer, share=exact_percent(round(share, 6)))
