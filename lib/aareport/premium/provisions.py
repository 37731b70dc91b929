"""The unearned premium's costs, with the PfADs on their present value (Premium Liabilities, section 2)."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from aareport.claims.assumptions import Rates, margins_by_basis
from aareport.claims.checks import check_range
from aareport.claims.settings import MarginRanges, Margins
from aareport.context import Context
from aareport.finance import Floats
from aareport.finance.arrays import filled, ratio
from aareport.inputs.varying import Varying
from aareport.premium.liabilities import Cells, Columns, premium_liabilities
from aareport.premium.present_values import Discounting
from aareport.premium.unearned import Unearned
from aareport.reserving.bases import BASES, complete

# The amounts that pass unchanged from the unearned premium to its net liability.
_CARRIED = (
    "direct_upr",
    "assumed_upr",
    "gross_upr",
    "ceded_upr",
    "net_upr",
    "reinsurance_cost",
    "losses",
    "ulae",
    "maintenance",
    "contingent_commission",
    "unearned_commission",
)


def premium_amounts(
    context: Context, unearned: Unearned, margins: Margins | None, rates: Rates | None
) -> dict[str, Columns]:
    """For `gross` and `net`, the amounts of the note's columns (1) to (29), each with a value for every line."""
    discounting = Discounting(unearned, rates)
    rows = range(len(unearned.index))
    net_pv = np.array([discounting.present_value("net", row) for row in rows])
    ceded_pv = np.array([discounting.present_value("ceded", row) for row in rows])
    pv = {"gross": net_pv + ceded_pv, "ceded": ceded_pv, "net": net_pv}

    provisions = _Provisions(context, discounting, margins, pv)
    pfad_claims = provisions.for_claims_development()
    pfad_investment = provisions.for_investment_return()
    pfad_reinsurance = provisions.for_reinsurance()

    net_costs = _net_costs(unearned, rates, ceded_pv)
    costs = {"gross": _gross_costs(unearned.columns, net_costs, pv), "net": net_costs}
    amounts = {}
    for basis in ("gross", "net"):
        discounted = {
            "pv": pv[basis],
            "pfad_claims": pfad_claims[basis],
            "pfad_investment": pfad_investment[basis],
            "pfad_reinsurance": pfad_reinsurance[basis],
        }
        amounts[basis] = premium_liabilities(costs[basis] | discounted)
    return amounts


def _net_costs(unearned: Unearned, rates: Rates | None, ceded_pv: Floats) -> Columns:
    """The unearned premium and its costs. Maintenance and reinsurance may be discounted."""
    lines = unearned.columns
    net = {name: lines[name] for name in _CARRIED}
    net["undiscounted"] = lines["losses"] + lines["ulae"]
    net["ceded_pv"] = ceded_pv
    if unearned.section.discount_maintenance and rates:
        accident_dates = zip(lines["line"], lines["accident_date"], strict=True)
        factors = [float(rates.of("net", line).discount(accident_date)) for line, accident_date in accident_dates]
        net["maintenance"] = lines["maintenance"] * factors
    if unearned.reinsurance_payments and rates:
        net["reinsurance_discount"] = np.zeros(len(ceded_pv))
        for line, payments in unearned.reinsurance_payments.items():
            row = unearned.index.get_loc(line)
            net["reinsurance_discount"][row] = lines["reinsurance_cost"][row] * (
                1 - payments.factor(rates.of("net", line))
            )
    return net


def _gross_costs(lines: Cells, net: Columns, pv: Columns) -> Columns:
    """The net columns as they would be with no reinsurance.

    With a given ceded present value and no gross loss ratio, the gross losses are those that the value implies.
    """
    implied_ceded_losses = ratio(pv["ceded"] * net["undiscounted"], pv["net"])
    implied_losses = lines["losses"] + implied_ceded_losses
    is_implied = ~np.isnan(lines["ceded_pv"]) & np.isnan(lines["gross_loss_ratio"]) & ~np.isnan(implied_losses)
    gross_losses = np.where(is_implied, implied_losses, lines["gross_losses"])
    nothing = np.zeros(len(gross_losses))
    without_discount = {name: amounts for name, amounts in net.items() if name != "reinsurance_discount"}
    return without_discount | {
        "ceded_upr": nothing,
        "net_upr": lines["gross_upr"],
        "reinsurance_cost": nothing,
        "losses": gross_losses,
        "undiscounted": gross_losses + lines["ulae"],
        "ceded_pv": nothing,
        "unearned_commission": nothing,
    }


def margin_in_force(unearned: Unearned, margins: Margins | None, name: str) -> Varying[float] | None:
    """One margin of `premium.margins`, or else that of the claims; None if neither is given."""
    for_premium = getattr(unearned.section.margins, name)
    if for_premium is None and margins is not None:
        return getattr(margins, name)
    return for_premium


@dataclass(frozen=True, eq=False)
class _Provisions:
    """The three PfADs. Each is given for `gross` and `net`, with a value for every line."""

    context: Context
    discounting: Discounting
    claim_margins: Margins | None
    pv: Columns
    """By basis."""

    @property
    def _lines(self) -> Cells:
        return self.discounting.unearned.columns

    @property
    def _is_ceded(self) -> NDArray[np.bool_]:
        return np.abs(self.pv["ceded"]) > 1e-9

    def for_claims_development(self) -> Columns:
        """The present value times the margin, where no amount is given."""
        given = self._lines["pfad_claims"]
        margins = self._margins_by_basis("claims_development", rows=np.flatnonzero(np.isnan(given)))
        by_margins = {basis: self.pv[basis] * margins[basis] for basis in BASES}
        return self._given_or_else(given, complete(by_margins))

    def for_investment_return(self) -> Columns:
        """What the present value gains at a rate lower by the margin, where neither an amount nor factors are given."""
        lines = self._lines
        rise_in_factor = lines["discount_factor_with_margin"] - lines["discount_factor"]
        given = filled(lines["pfad_investment"], rise_in_factor * (lines["losses"] + lines["ulae"]))
        margins = self._margins_by_basis("investment_return", rows=np.flatnonzero(np.isnan(given)))
        by_margins = {basis: self._at_lower_rates(basis, margins[basis]) - self.pv[basis] for basis in BASES}
        return self._given_or_else(given, complete(by_margins))

    def for_reinsurance(self) -> Columns:
        """The ceded present value times the margin. It adds to the net liability alone."""
        is_ceded = self._is_ceded
        ceding_lines = list(self._lines["line"][is_ceded])
        margins = np.zeros(len(is_ceded))
        margins[is_ceded] = [self._setting("reinsurance").at(line) for line in ceding_lines]
        self._check_range("reinsurance", ceding_lines, [margins[is_ceded]])
        return {"gross": np.zeros(len(is_ceded)), "net": self.pv["ceded"] * margins}

    def _given_or_else(self, given: Floats, by_margins: Columns) -> Columns:
        """A PfAD that is given is net, and the gross one is in proportion to the present values."""
        gross_to_net = filled(ratio(self.pv["gross"], self.pv["net"]), 1.0)
        return {"gross": filled(given * gross_to_net, by_margins["gross"]), "net": filled(given, by_margins["net"])}

    def _at_lower_rates(self, basis: str, margins: Floats) -> Floats:
        """Each line's present value at its rate less its margin; NaN where it has no margin on this basis."""
        values = np.full(len(margins), np.nan)
        for row, margin in enumerate(margins.tolist()):
            if not np.isnan(margin):
                values[row] = self.discounting.present_value(basis, row, margin)
        return values

    def _margins_by_basis(self, name: str, rows: NDArray[np.intp]) -> Columns:
        """The margins of the lines in these rows, on two bases. Those of other lines, and the third basis, are NaN."""
        margins = {basis: np.full(len(self._is_ceded), np.nan) for basis in BASES}
        lines = list(self._lines["line"][rows])
        if not lines:
            return margins
        cells = [(line, None) for line in lines]
        selected = margins_by_basis(self.context, self._setting(name), cells, self._is_ceded[rows].tolist())
        self._check_range(name, lines, list(selected.values()))
        for basis in BASES:
            margins[basis][rows] = selected[basis]
        return margins

    def _setting(self, name: str) -> Varying[float]:
        margin = margin_in_force(self.discounting.unearned, self.claim_margins, name)
        why = "expected a margin for the premium liabilities, which may be 0"
        return self.context.need(margin, f"margins.{name}", why)

    def _check_range(self, name: str, lines: list[str], margins: list[Floats]) -> None:
        ranges = self.claim_margins.ranges if self.claim_margins else MarginRanges()
        check_range(self.context, ranges, name, lines=lines, margins=margins, liabilities="premium_liabilities")
