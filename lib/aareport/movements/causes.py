"""The few causes by which a summary tells why claims moved, as sums over the table."""

from typing import Any

from aareport.movements.table import Movements

CAUSES = (
    "new_claims",
    "paid",
    "unwinding",
    "change_of_curve",
    "development",
    "margins",
    "non_performance",
    "restated",
    "years_changed",
    "treaties",
    "external",
    "investment_components",
    "acquired",
    "lines_dropped",
    "business",
    "not_compared",
    "unexplained",
)
_CAUSE_OF_ROW = {"incurred": "new_claims", "restated_paid": "restated"}


def since_opening(liability: Movements) -> Movements:
    """What moved a liability. Expenses that are incurred as they are paid never join it, and are left out."""
    return liability.without(row=["opening", "renamed"]).without(business="", balance="incurred")


def by_cause(liability: Movements, *columns: str) -> dict[Any, float]:
    """The movement for each of CAUSES that has any, in their order. With `columns`, each key also has their labels."""
    sums: dict[Any, float] = {}
    for (row, component, *labels), amount in since_opening(liability).by("row", "component", *columns).items():
        key = (_cause(row, component), *labels)
        sums[key] = sums.get(key, 0.0) + amount
    in_order = sorted(sums, key=lambda key: CAUSES.index(key[0]))
    return {key if columns else key[0]: sums[key] for key in in_order}


def _cause(row: str, component: str) -> str:
    """Past service is told in two parts: the estimates, and their margin."""
    if row != "past_service":
        return _CAUSE_OF_ROW.get(row, row)
    if component == "margin":
        return "margins"
    return "development"


def development(liability: Movements) -> Movements:
    """The change in the estimates for earlier cohorts, apart from their margin."""
    return liability.where(row="past_service").without(component="margin")
