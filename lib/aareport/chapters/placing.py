"""Where the report prints each exhibit of detail, and what its numbered columns are."""

import re
from dataclasses import replace
from functools import cache
from typing import Any

from aareport.exhibits import Exhibit

_MEASURES = (
    *("paid", "reported", "reported_count", "closed_count", "open_count", "reported_severity", "adjusted_paid"),
    *("adjusted_reported", "paid_to_case", "case_to_case", "salvage_received", "paid_alae"),
)
_BY_BASIS = (
    *(f"{measure}_{kind}" for measure in _MEASURES for kind in ("triangle", "factors")),
    *("paid_to_reported", "average_case", "closure_rates", "outliers", "back_test", "expected_loss_ratios"),
    *("paid_cape_cod", "reported_cape_cod", "methods", "selections_by_line", "salvage", "alae", "treaties"),
    *("implied", "ibnr_by_year", "mack_by_year", "actual_expected"),
)
# The order of a line's section: net, then gross, then its liabilities.
_OF_A_LINE = (
    *(f"claims.{name}{suffix}" for suffix in ("", "_gross") for name in _BY_BASIS),
    *("claims.net_payments_by_year", "claims.gross_by_year", "claims.ceded_by_year", "claims.net_by_year"),
    *("ifrs17.lic_by_year", "ifrs17.reinsurance_by_year"),
)
# What repeats other exhibits in another cut.
_EXTRA = (
    r"claims\.((mack|ibnr)_by_year.*|implied_gross|net_payments_by_year|(gross|ceded)_by_year|(ceded|gross)_payments)",
    r"runoff\.(paid|liabilities|investment_income|excess|cumulative|cumulative_ratio|year_ratio)_by_line.*",
    r"runoff\.(paid|liabilities|investment_income|cumulative|year_ratio|present_values|components_by_line)_gross",
    r"ifrs17\.reinsurance_by_year|premium\.(net|gross)_by_class|ucalr\.ultimates_by_line|data\.tables",
)
_COLUMN_HEADERS = {
    r"claims\.(\w+_triangle.*|paid_to_reported|average_case|closure_rates|patterns)": "Age in months",
    r"claims\.\w+_factors.*": "Ages in months",
    r"claims\.(net|ceded|gross)_payments.*": "Year of payment",
}


@cache
def _placing(id: str) -> dict[str, Any]:
    found: dict[str, Any] = {"line_order": _OF_A_LINE.index(id) + 1} if id in _OF_A_LINE else {}
    if any(re.fullmatch(each, id) for each in _EXTRA):
        found |= {"is_extra": True, "detail": True}
    header = next((text for each, text in _COLUMN_HEADERS.items() if re.fullmatch(each, id)), "")
    return found | {"column_header": header} if header else found


def placed(exhibit: Exhibit) -> Exhibit:
    """With its place in the report."""
    return replace(exhibit, **found) if (found := _placing(exhibit.id)) else exhibit
