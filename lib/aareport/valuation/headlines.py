"""The few figures by which a valuation is summed up, compared and tested."""

from collections.abc import Callable, Collection
from dataclasses import dataclass
from typing import Any, NamedTuple

from aareport.movements.table import Movements
from aareport.valuation.subjects import Subjects
from aareport.words import Words, figure, points, say

FigureKey = tuple[str, str, str]
"""An exhibit, a row and a column of results.csv."""
ON_ESTIMATES = "capital_ratio_on_estimates"
"""The headline that shows what a change in the estimates does to capital. Not every capital test has it."""


class Balance(NamedTuple):
    """Where the table of movements has a liability."""

    reporting_basis: str
    business: tuple[str, ...]
    balances: tuple[str, ...]
    basis: str


_INCURRED = ("incurred",)
_UNEXPIRED = ("coverage", "loss")
_ANY_BUSINESS = ("pc", "group", "")


@dataclass(frozen=True, kw_only=True)
class Headline:
    """One figure that sums up a valuation: what it is called, and where a valuation and a run hold it."""

    label: Words
    label_under_ifrs17: Words | None = None
    """A shorter label, for an exhibit whose title or basis already names IFRS 17."""
    part: str
    """The result of the valuation that holds it, such as `claims`."""
    read: Callable[[Any], float | None]
    """From that result to the amount, or to None if it has none."""
    figures: tuple[FigureKey, ...]
    """Its keys in results.csv, of which the first that a run has is used."""
    format: str = "money"
    is_omitted_if_nil: bool = False
    """Whether an amount of nothing is no headline, though an exhibit may have a row for it."""
    balance: Balance | None = None

    @property
    def short_label(self) -> Words:
        """Its label where IFRS 17 goes without saying."""
        if self.label_under_ifrs17 is None:
            return self.label
        return self.label_under_ifrs17

    def among(self, movements: Movements) -> Movements:
        """The rows of the table of movements that add up to this liability."""
        if self.balance is None:
            raise TypeError("expected a headline that is a liability")
        reporting_basis, business, balances, basis = self.balance
        return movements.where(reporting_basis=reporting_basis, business=business, balance=balances).on_basis(basis)

    def counts(self, amount: float) -> bool:
        """Whether this amount of it is a headline."""
        return amount != 0 or not self.is_omitted_if_nil

    def in_words(self, v: Subjects, value: float) -> Words:
        """A value of this headline, for a sentence."""
        if self.format == "money":
            return v.money(value)
        return figure(value, self.format)

    def change_in_words(self, v: Subjects, change: float) -> Words:
        """A change in this headline, for a sentence. That of a ratio is in points."""
        if self.format == "money":
            return v.money(change)
        return points(change)


def _of_claims(basis: str, label: Words) -> Headline:
    """The claim liabilities on one basis."""
    return Headline(
        label=label,
        part="claims",
        read=lambda claims: claims.total(basis),
        figures=((f"claims.{basis}", "Total", "apv"),),
        balance=Balance("notes", ("pc",), _INCURRED, basis),
    )


def _of_equity(column: str, label: Words) -> Headline:
    """A total of the test of the equity in the unearned premium."""
    return Headline(
        label=label,
        part="premium",
        read=lambda premium: premium.equity[column].sum(),
        figures=(("premium.equity", "Total", column),),
    )


def _of_opinion(name: str, label: Words) -> Headline:
    """An estimate that the parameter set gives. It counts only beside claim liabilities."""
    return Headline(
        label=label,
        part="params",
        read=lambda params: getattr(params.opinion, name),
        figures=(("opinion.claims", name, "estimate"),),
        is_omitted_if_nil=True,
    )


def _of_ifrs17(name: str, *, label: Words, short_label: Words, without_group: FigureKey) -> Headline:
    """One of the IFRS 17 totals. A run with no group insurance has it under the key `without_group`."""
    balances = _INCURRED if name in ("lic", "reinsurance_incurred") else _UNEXPIRED
    basis = "gross" if name in ("lic", "lrc") else "ceded"
    return Headline(
        label=label,
        label_under_ifrs17=short_label,
        part="ifrs17",
        read=lambda liabilities: liabilities.totals.get(name),
        figures=(("ifrs17.totals", name, "total"), without_group),
        is_omitted_if_nil=name in ("reinsurance_incurred", "reinsurance_coverage"),
        balance=Balance("ifrs17", _ANY_BUSINESS, balances, basis),
    )


def _of_capital(row: str, label: Words, format: str = "money") -> Headline:
    """A row of the capital test's summary."""
    return Headline(
        label=label,
        part="capital",
        read=lambda test: test.summary["amount"].get(row),
        figures=(("capital.summary", row, "amount"),),
        format=format,
    )


def _other_liabilities(premium: Any) -> float | None:
    if not len(premium.other):
        return None
    return premium.other["amount"].sum()


def _settlements_held_apart(durations: Any) -> float | None:
    if not durations.added_settlements:
        return None
    return durations.added_settlements


def _interest_rate_margin(margins: Any) -> float | None:
    if margins.interest_rate is None:
        return None
    return margins.interest_rate.at["39", "margin"]


def _net_group(group: Any) -> float | None:
    if not len(group.summary):
        return None
    return group.total("net")


HEADLINES = {
    "gross_claims": _of_claims("gross", say("Gross claim liabilities")),
    "ceded_claims": _of_claims("ceded", say("Ceded claim liabilities")),
    "net_claims": _of_claims("net", say("Net claim liabilities")),
    "net_premium": Headline(
        label=say("Net premium liabilities"),
        part="premium",
        read=lambda premium: premium.total("net"),
        figures=(("premium.net", "Total", "premium_liabilities"),),
        balance=Balance("notes", ("pc",), _UNEXPIRED, "net"),
    ),
    "max_dpae": _of_equity("max_dpae", say("Maximum DPAE")),
    "premium_deficiency": _of_equity("premium_deficiency", say("Premium deficiency")),
    "other_liabilities": Headline(
        label=say("Other net liabilities"),
        part="premium",
        read=_other_liabilities,
        figures=(("premium.other_liabilities", "Total", "amount"),),
    ),
    "other_claim_liabilities": _of_opinion("other_claim_liabilities", say("Other net liabilities on claims")),
    "other_recoverable": _of_opinion("other_recoverable", say("Other amounts to recover")),
    "structured_settlements": Headline(
        label=say("Structured settlements held apart"),
        part="duration",
        read=_settlements_held_apart,
        figures=(("opinion.claims", "structured_settlements", "estimate"),),
    ),
    "mct_margin": Headline(
        label=say("Interest rate risk margin"),
        part="mct",
        read=_interest_rate_margin,
        figures=(("mct.interest_rate", "39", "margin"),),
    ),
    "net_group": Headline(
        label=say("Net group liabilities"),
        part="group",
        read=_net_group,
        figures=(("group.reinsurance", "Total", "net"), ("group.summary", "Total", "liability")),
        balance=Balance("notes", ("group",), (*_INCURRED, *_UNEXPIRED), "net"),
    ),
    "ifrs17_lic": _of_ifrs17(
        "lic",
        label=say("IFRS 17 liability for incurred claims"),
        short_label=say("Liability for incurred claims"),
        without_group=("ifrs17.lic", "Total", "lic"),
    ),
    "ifrs17_reinsurance": _of_ifrs17(
        "reinsurance_incurred",
        label=say("IFRS 17 reinsurance asset for incurred claims"),
        short_label=say("Reinsurance asset for incurred claims"),
        without_group=("ifrs17.reinsurance", "Total", "asset"),
    ),
    "ifrs17_lrc": _of_ifrs17(
        "lrc",
        label=say("IFRS 17 liability for remaining coverage"),
        short_label=say("Liability for remaining coverage"),
        without_group=("ifrs17.lrc", "Total", "lrc"),
    ),
    "ifrs17_reinsurance_coverage": _of_ifrs17(
        "reinsurance_coverage",
        label=say("IFRS 17 reinsurance asset for remaining coverage"),
        short_label=say("Reinsurance asset for remaining coverage"),
        without_group=("ifrs17.loss_recovery", "Total", "asset"),
    ),
    "ifrs17_margin": Headline(
        label=say("Interest rate risk margin"),
        part="ifrs17_rate_risk",
        read=lambda rate_risk: rate_risk.margin,
        figures=(("ifrs17.interest_rate", "Total", "margin"),),
    ),
    ON_ESTIMATES: _of_capital("ratio_on_estimates", say("Capital ratio on the estimates"), format="percent1"),
    "capital_available": _of_capital("available", say("Capital available")),
    "capital_minimum": _of_capital("minimum", say("Minimum capital required")),
    "capital_ratio": _of_capital("ratio", say("Capital ratio"), format="percent1"),
}
LIABILITIES = tuple(key for key, headline in HEADLINES.items() if headline.balance)
OF_CAPITAL = tuple(key for key, headline in HEADLINES.items() if headline.part == "capital")
RATIOS = tuple(key for key, headline in HEADLINES.items() if headline.format != "money")
# The liabilities on the notes' basis, whose sum is on no balance sheet.
NET_NOTES = ("net_claims", "net_premium", "net_group")
# How each IFRS 17 amount counts in the net liability.
NET_IFRS17 = {"ifrs17_lic": 1, "ifrs17_lrc": 1, "ifrs17_reinsurance": -1, "ifrs17_reinsurance_coverage": -1}


def labels_of_branch(v: Subjects) -> dict[str, Words]:
    """The headlines that a branch's test names otherwise, with those names. Empty for a company."""
    if not (v.params.capital and v.params.capital.branch):
        return {}
    return {
        "capital_available": say("Net assets available"),
        "capital_minimum": say("Minimum margin required"),
        "capital_ratio": say("BAAT ratio"),
    }


def is_headline(key: str, reporting_basis: str) -> bool:
    """Whether a report on this basis has the headline. One on the notes' basis also has the IFRS 17 amounts."""
    if reporting_basis == "ifrs17":
        return key.startswith(("ifrs17", "capital"))
    return key != "ifrs17_margin"


def headlines(v: Subjects, reporting_basis: str = "", only: Collection[str] = HEADLINES) -> dict[str, float]:
    """Each of HEADLINES that the valuation has, or `only` some. The reporting basis is its own, unless one is given."""
    if not reporting_basis:
        reporting_basis = v.params.basis
    amounts = {}
    for key, headline in HEADLINES.items():
        if key in only and is_headline(key, reporting_basis):
            amount = _amount(v, headline)
            if amount is not None and headline.counts(amount):
                amounts[key] = float(amount)
    return amounts


def _amount(v: Subjects, headline: Headline) -> float | None:
    """A headline's amount in a valuation, or None if the valuation has no such result."""
    if headline.part == "params" and not v.claims:
        return None
    part = getattr(v, headline.part)
    if not part:
        return None
    return headline.read(part)


def stored_headlines(figures: dict[FigureKey, float], reporting_basis: str = "notes") -> dict[str, float]:
    """Each of HEADLINES that a run's results.csv has, for a report on this basis."""
    amounts = {}
    for key, headline in HEADLINES.items():
        stored = [figures[name] for name in headline.figures if name in figures]
        if stored and headline.counts(stored[0]) and is_headline(key, reporting_basis):
            amounts[key] = stored[0]
    return amounts
