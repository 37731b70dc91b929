"""Settings for the runoff of claim liabilities."""

import re
from dataclasses import dataclass
from typing import Annotated

from aareport.finance import Curve
from aareport.inputs import kinds, labelled, usual
from aareport.inputs.about import About
from aareport.inputs.settings import CURVE, Section, keyed, one, several, table, varying
from aareport.inputs.tables import Field, Table, optional, sparse
from aareport.inputs.varying import Varying
from aareport.words import say

PRIOR = 0


@dataclass(frozen=True)
class _YearOrPrior(labelled.Year):
    def _read(self, text: str, locale: kinds.Locale) -> float:
        is_prior = re.fullmatch(r"(\d{4}\s*(&|and|et)\s*)?(prior|earlier|antérieure?s?)( years)?", text.strip(), re.I)
        if is_prior:
            return PRIOR
        return super()._read(text, locale)


HISTORY = table(
    Field(
        "accident_year",
        _YearOrPrior("a year, or `prior`", 1, 2250, whole=True).usually(unit="calendar year"),
        "Or policy year.",
    ),
    Field("calendar_year", labelled.YEAR),
    Field("paid", usual.CLAIMS, "In that year. Empty: the triangles', or none in an opening balance.", sparse=True),
    Field(
        "liability", usual.CLAIMS, "At that year-end, as carried. Empty: this or the prior valuation's.", sparse=True
    ),
    optional("line", kinds.LINE),
    optional("basis", kinds.choice("gross", "net"), "Default: net."),
    sparse("undiscounted", usual.CLAIMS, "The liability without discount or PfADs."),
    sparse("ultimate", usual.CLAIMS, "The estimate of ultimate claims, to check against paid and `undiscounted`."),
    sparse("pv", usual.CLAIMS, "The liability without PfADs."),
    sparse("pv_at_prior_rate", usual.CLAIMS, "`pv` at the previous year-end's discount rate."),
    sparse("new_paid", usual.CLAIMS, "Policy years: the part of `paid` on exposure earned in this calendar year."),
    sparse("new_liability", usual.CLAIMS, "The same part of `liability`."),
    sparse("new_undiscounted", usual.CLAIMS, "The same part of `undiscounted`."),
    sparse("new_pv", usual.CLAIMS, "The same part of `pv`."),
    key="line basis accident_year calendar_year",
)
_PAIR = several(usual.AMOUNT, 2)
Pair = Annotated[tuple[float, float], _PAIR]


class Allocation(Section):
    """The latest year's investment income on policy liabilities. Each pair is opening, then closing."""

    investment_income: Annotated[float | None, one(usual.AMOUNT)] = None
    """The company's total for the year. Required for the default yield."""
    invested_assets: Annotated[tuple[float, float] | None, _PAIR] = None
    """For the default yield, which is used where `runoff.yields` lacks the year."""
    net_unpaid_claims: Annotated[tuple[float, float] | None, _PAIR] = None
    """Default: the history's."""
    net_unearned_premium: Pair
    gross_dpac: Pair
    premium_deficiency: Pair
    unearned_commissions: Pair
    receivables: Pair
    """From agents, brokers and policyholders."""
    instalment_premiums: Pair


class Runoff(Section):
    """The runoff of past claim liabilities."""

    history: Annotated[Table | None, HISTORY, About(say("Runoff history"))] = None
    """Default: the latest year alone, from `prior_year` and the triangles."""
    ulae: Annotated[str | None, one(kinds.choice("included", "excluded"))] = None
    """Whether the payments and liabilities hold ULAE. Default: `included` where the history gives both."""
    yields: Annotated[dict[int, float], keyed(kinds.YEAR, kinds.RATE), About(say("Yield for the runoff"))] = {}  # noqa: RUF012 (pydantic copies it)
    """The investment yield of each calendar year."""
    years: Annotated[str, one(kinds.choice("accident", "policy", "underwriting"))] = "accident"
    """What the column `accident_year` holds."""
    prior_rate: Annotated[Varying[Curve] | None, varying(CURVE, "line year", ["curve"])] = None
    """Last year-end's discount rate, to measure the effect of its change on this valuation's cash flows."""
    prior_ceded_rate: Annotated[Varying[Curve] | None, varying(CURVE, "line year", ["curve"])] = None
    """Default: `prior_rate`."""
    tolerance: Annotated[float, one(usual.AMOUNT)] = 0.5
    """The gap allowed between amounts that should agree, for each amount added."""
    allocation: Annotated[Allocation | None, About(is_listed=False)] = None
