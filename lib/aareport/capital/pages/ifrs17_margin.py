"""The margin for interest rate risk, with the liabilities on the basis of IFRS 17."""

from dataclasses import dataclass

import pandas as pd

from aareport.assets.holdings import Portfolio
from aareport.capital.pages.settings import Mct
from aareport.capital.pages.value import asks_for_interest_rate, interest_rate_page
from aareport.context import Context
from aareport.exhibits import Finding
from aareport.ifrs17.durations import RateSensitivity

# Whether each part adds to net assets.
_SIGNS = {"lic": -1, "loss_component": -1, "asset": 1, "loss_recovery": 1}


@dataclass(frozen=True, eq=False)
class RateRisk:
    """How the IFRS 17 amounts respond to interest rates."""

    durations: pd.DataFrame
    """`value`, and the `modified` and `effective` durations."""
    shocks: pd.DataFrame | None
    """The fall in net assets under each shock, by source."""
    findings: list[Finding]

    @property
    def margin(self) -> float | None:
        """The greater loss, if either shock gives one."""
        return None if self.shocks is None else max(0.0, *self.shocks.sum())


def rate_risk(context: Context, section: Mct | None, parts: RateSensitivity, assets: Portfolio | None) -> RateRisk:
    """Each item's duration times its value times the shock, with the derivatives' gains as given."""
    if not (section and asks_for_interest_rate(section)):
        return RateRisk(parts.durations, None, context.findings)
    page = interest_rate_page(context, section, assets)
    shocks = {"shock_up": section.shock or 0.0, "shock_down": -(section.shock or 0.0)}
    falls = {
        source: [sign * page.at[line, name] for name in shocks]
        for source, line, sign in (("investments", "09", 1), ("derivatives", "29", 1), ("other", "12", -1))
    }
    for part in (part for part, value in parts.values.items() if value):
        falls[part] = [_SIGNS[part] * parts.falls[section.measure or ""][part] * shock for shock in shocks.values()]
    kept = {source: amounts for source, amounts in falls.items() if any(amounts)}
    return RateRisk(
        parts.durations, pd.DataFrame(list(kept.values()), list(kept), list(shocks), float), context.findings
    )
