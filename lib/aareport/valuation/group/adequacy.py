"""The adequacy of last year's LTD liability (Appendix D)."""

import re
from calendar import monthrange
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd

from aareport.exhibits.formats import counted, listed
from aareport.group.claims import adequacy
from aareport.inputs.schema.group import Adequacy
from aareport.inputs.tables import Table
from aareport.valuation.group.basis import Basis
from aareport.valuation.group.ltd import Claimants

CURRENT, LATE = "Current year claims", "Reported late"
_LAST_DURATION = 11


def run_adequacy(b: Basis, section: Adequacy, ltd: Claimants | None) -> pd.DataFrame:
    """The longest duration first. Claims with no opening liability come last, and have no gain."""
    if bool(section.summary) == bool(section.opening_claimants or section.payments):
        raise b.c.error("group.adequacy", "expected `summary`, or else `opening_claimants` and `payments`")
    amounts = _summary(section.summary) if section.summary else _from_censuses(b, section, ltd)
    order = sorted(amounts.index, key=lambda key: -int(key.rstrip("+")) if key[0].isdigit() else key == CURRENT)
    found = adequacy(amounts.loc[order], b.section.rate if section.rate is None else section.rate)
    gains = found["gain"].dropna()
    running = gains.cumsum()  # from the longest duration down
    late = gains.iloc[: running.argmin() + 1] if running.min() < 0 else gains.iloc[:0]
    if gains.sum() < 0:
        b.c.find(
            "group.inadequate",
            "warning",
            f"The opening LTD liability ran off with a loss of {b.c.money(-gains.sum())}.",
        )
    elif len(late):
        b.c.find(
            "group.hidden_losses",
            "warning",
            f"The LTD liability ran off with a gain of {b.c.money(gains.sum())}, but that hides losses of "
            f"{b.c.money(-late.sum())} at its longest durations: {listed(reversed(late.index))}.",
        )
    return found


def _summary(table: Table) -> pd.DataFrame:
    f = table.frame
    is_current = f["duration"].str.lower().str.startswith("current")
    is_valid = is_current | f["duration"].map(lambda text: bool(re.fullmatch(r"[0-9]{1,3}\+?", text)))
    table.refuse(~is_valid, "duration", "got '{duration}'; expected a number of years, such as 3 or 11+, or `current`")
    table.refuse(~is_current & f["opening"].isna(), "opening", "no value; expected the opening liability")
    table.refuse(is_current & (f["opening"] > 0), "opening", "got {opening}; expected none for this year's claims")
    named = f.assign(opening=f["opening"].mask(is_current), duration=f["duration"].mask(is_current, CURRENT))
    return named.groupby("duration").sum(min_count=1)


def _from_censuses(b: Basis, section: Adequacy, ltd: Claimants | None) -> pd.DataFrame:
    closing = b.c.need(ltd, "group.ltd", "its claimants close the adequacy test")
    table = b.c.need(section.opening_claimants, "group.adequacy.opening_claimants", "expected last year's census")
    payments = b.c.need(section.payments, "group.adequacy.payments", "expected the year's payments by claimant")
    year, month = closing.today.year - 1, closing.today.month
    opening = replace(closing, table=table, today=date(year, month, monthrange(year, month)[1]))
    message = f"got {{disability_date}}; expected a date up to {opening.today}, when this census stood"
    table.refuse(table.frame["disability_date"] > pd.Timestamp(opening.today), "disability_date", message)
    values = {
        name: pd.Series(each.project(section.with_margins, expenses=False).pv, each.frame["id"])
        for name, each in (("opening", opening), ("closing", closing))
    }
    claims = pd.DataFrame({**values, "paid": payments.frame.set_index("id")["paid"]}) * b.per_life
    duration = (opening.frame.set_index("id")["elapsed"].sub(1).clip(lower=0) // 12 + 1).clip(upper=_LAST_DURATION)
    labels = duration.astype(str).replace(str(_LAST_DURATION), f"{_LAST_DURATION}+").reindex(claims.index)
    disabled = closing.frame.set_index("id")["disability_date"].reindex(claims.index)
    labels = labels.fillna(pd.Series(np.where(disabled <= pd.Timestamp(opening.today), LATE, CURRENT), claims.index))
    if len(strays := claims["paid"][claims[["opening", "closing"]].isna().all(axis=1)]):
        text = f"Payments of {b.c.money(strays.sum())} are on {counted(len(strays), 'claim')} in neither census."
        b.c.find("group.strays", "notice", f"{text} They count as claims that began and ended in the year.")
    # A claim with no row had no payments, or has closed.
    return claims.fillna({"paid": 0.0, "closing": 0.0}).groupby(labels).sum(min_count=1)[["opening", "paid", "closing"]]
