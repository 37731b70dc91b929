"""The period's insurance business as one entry: cash, reinsurance held, contracts issued and profit."""

from collections.abc import Mapping

from aareport.books.profit_rows import OUTSIDE_PROFIT, SIGNS, income_by_line
from aareport.movements.table import Movements

_CASH = ("premiums", "acquisition", "paid")


def period_entry(movements: Movements, closing: Mapping[str, float], oci: float | None = None) -> dict[str, float]:
    """The entry, with debits positive, from the movements under IFRS 17 and the `closing` balances.

    The cash is as it was given, the profit is measured from the policies and the claims, and the two balances are
    the valuations'. None follows from the others, so whatever is left as `unexplained` is a true difference.
    `oci` is the gain that the OCI option keeps out of profit, if the option is taken.
    """
    opening = movements.where(row="opening").by("basis")
    issued = closing.get("lic", 0.0) + closing.get("lrc", 0.0)
    held = closing.get("reinsurance_incurred", 0.0) + closing.get("reinsurance_coverage", 0.0)
    income = income_by_line(movements)
    entry = {
        "cash": -sum(SIGNS[basis] * amount for basis, amount in movements.where(row=_CASH).by("basis").items()),
        "reinsurance_held": held - opening.get("ceded", 0.0),
        "contracts_issued": opening.get("gross", 0.0) - issued,
        "profit": -sum(amount for line, amount in income.items() if line not in OUTSIDE_PROFIT),
    }
    if oci is not None:
        entry["profit"] += oci
        entry["oci"] = -oci
    entry["transferred"] = -income["acquired"] - income["lines_dropped"]
    return entry | {"unexplained": -sum(entry.values())}
