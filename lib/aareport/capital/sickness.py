"""The margins for accident and sickness insurance (section 4.6)."""

from typing import NamedTuple

import pandas as pd

from aareport.capital.factors import Factors
from aareport.capital.ratings import term_of
from aareport.capital.settings import AccidentAndSickness
from aareport.context import Context
from aareport.inputs.tables import Table

_KEY = "capital.accident_and_sickness"
_TABLES_OF_PART = {
    "incurred_claims": ("disability_claims",),
    "unexpired_coverage": ("disability_coverage", "accidental_death"),
}
_MARGIN_OF_PART = {"incurred_claims": "disability_claims_margin", "unexpired_coverage": "disability_coverage_margin"}


class _Block(NamedTuple):
    """A row of one of the tables: its exposure, and the item and term of its factor."""

    name: str
    amount: float
    item: str
    term: str
    multiple: float = 1.0


def sickness_margins(
    sickness: AccidentAndSickness, factors: Factors, part: str, blocks: pd.DataFrame | None
) -> dict[str, float]:
    """The `margin` of accident and sickness insurance, for the part `incurred_claims` or `unexpired_coverage`.

    It is the `base` of the other benefits times a `factor`, plus the margin for `disability` and accidental death.
    That is the margin of the `blocks`, or else is given.
    """
    if part == "incurred_claims":
        base = sickness.prior_claims
        factor = factors("accident_and_sickness", "prior_claims")
    else:
        base = sickness.revenue
        factor = factors("accident_and_sickness", "revenue")
    if blocks is None:
        disability = getattr(sickness, _MARGIN_OF_PART[part])
    else:
        disability = float(blocks["margin"].sum())
    return {"base": base, "factor": factor, "disability": disability, "margin": base * factor + disability}


def disability_blocks(
    context: Context, sickness: AccidentAndSickness, factors: Factors, part: str
) -> pd.DataFrame | None:
    """By table and name: the `amount`, `factor` and `margin` of disability income and accidental death, for one part.

    It is None where that part's margin for them is given as an amount.
    """
    tables = {name: getattr(sickness, name) for name in _TABLES_OF_PART[part] if getattr(sickness, name)}
    key = f"{_KEY}.{_MARGIN_OF_PART[part]}"
    margin = getattr(sickness, _MARGIN_OF_PART[part])
    in_its_place = " or ".join(f"`{name}`" for name in _TABLES_OF_PART[part])
    if not tables:
        context.need(margin, key, f"expected it, which may be 0, or {in_its_place}")
        return None
    if margin is not None:
        raise context.error(key, f"got {margin:,.12g}; expected none, since it is calculated from {in_its_place}")

    rows = {}
    for name, table in tables.items():
        if name == "disability_coverage":
            blocks = _of_coverage(table)
        elif name == "disability_claims":
            blocks = _of_claims(table)
        else:
            blocks = _of_accidental_death(table, factors)
        for block in blocks:
            factor = block.multiple * factors(name, block.item, block.term)
            rows[name, block.name] = block._asdict() | {"factor": factor, "margin": block.amount * factor}
    return pd.DataFrame(list(rows.values()), index=pd.MultiIndex.from_tuples(list(rows)))


def _of_coverage(table: Table) -> list[_Block]:
    """A year's revenue, by how it was underwritten and how long its premium is still guaranteed."""
    return [
        _Block(cells["name"], cells["revenue"], cells["underwriting"], term_of(cells["guarantee_years"]))
        for cells in table.records().values()
    ]


def _of_claims(table: Table) -> list[_Block]:
    """The liability for claims of prior years, by how long they have lasted and how long the benefit has to run."""
    blocks = []
    for cells in table.records().values():
        disabled = _band(cells["years_disabled"], limits=(2, 5))
        benefit_left = _band(cells["benefit_years"], limits=(1, 2))
        blocks.append(_Block(cells["name"], cells["liability"], f"disabled_{disabled}", benefit_left))
    return blocks


def _band(years: float, limits: tuple[int, int]) -> str:
    """`up_to_` the first of the limits that the years do not exceed, or else `over_` the last."""
    for limit in limits:
        if years <= limit + 1e-9:
            return f"up_to_{limit}"
    return f"over_{limits[-1]}"


def _of_accidental_death(table: Table, factors: Factors) -> list[_Block]:
    """The net amount at risk, by the type of policy and how long its mortality cost is still guaranteed."""
    blocks = []
    for row, cells in table.records(no_risk=False).items():
        policy_type = cells["type"]
        term = term_of(cells["guarantee_years"])
        if policy_type in ("individual", "group"):
            item = "non_participating"
        elif policy_type == "participating_group" and term == "up_to_1":
            item = "participating_group"
        elif policy_type == "adjustable_individual":
            item, term = "adjustable", ""
        else:
            item, term = "participating", ""
        multiple = 1.0
        if cells["no_risk"]:
            if not policy_type.endswith("group"):
                raise table.error(f"got yes; expected it only for a group, and this is {policy_type}", row, "no_risk")
            multiple = factors("accidental_death", "no_risk_share")
        blocks.append(_Block(cells["name"], cells["amount_at_risk"], item, term, multiple))
    return blocks
