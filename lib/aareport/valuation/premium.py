"""Premium liabilities: present values, provisions, and the equity in the unearned premium."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from aareport.errors import nearest
from aareport.exhibits import Finding
from aareport.finance import Curve
from aareport.inputs.kinds import name_key
from aareport.inputs.schema.discount import MarginRanges
from aareport.inputs.tables import first_spellings
from aareport.inputs.varying import Varying
from aareport.pc.claims import BASES, complete
from aareport.pc.premium import equity, premium_liabilities
from aareport.valuation.assumptions import Rates, by_basis, check_range
from aareport.valuation.context import Context
from aareport.valuation.other_liabilities import other_liabilities, subsequent_events
from aareport.valuation.unearned import Unearned

ALL_LINES = "Total"
_SUBJECT = "premium liabilities"
_CARRIED = [
    *("direct_upr", "assumed_upr", "gross_upr", "ceded_upr", "net_upr", "reinsurance_cost", "losses", "ulae"),
    *("maintenance", "contingent_commission", "unearned_commission"),
]


@dataclass(frozen=True, eq=False)
class PremiumLiabilities:
    unearned: Unearned
    rates: Rates | None
    by_line: dict[str, pd.DataFrame]
    """`gross` and `net`, with the amounts of the note's columns (1) to (29)."""
    equity: pd.DataFrame
    """By group; a single row `Total` where all lines are combined."""
    other: pd.DataFrame
    events: pd.DataFrame
    findings: list[Finding]

    def total(self, basis: str, amount: str = "premium_liabilities") -> float:
        return float(self.by_line[basis][amount].sum())


def _present_value(unearned: Unearned, rates: Rates | None, line: str, basis: str, margin: float = 0.0) -> float:
    """Of a line's losses and LAE, at its rate less `margin`."""
    f = unearned.lines.loc[line]
    if basis == "gross":
        return sum(_present_value(unearned, rates, line, each, margin) for each in ("net", "ceded"))
    net, gross = f["losses"] + f["ulae"], f["gross_losses"] + f["ulae"]

    def value(less: float) -> float:
        if pd.notna(f["discount_factor"]):
            on_gross = f["discount_factor"] if pd.isna(f["gross_discount_factor"]) else f["gross_discount_factor"]
            return net * f["discount_factor"] if basis == "net" else gross * on_gross - net * f["discount_factor"]
        assert rates is not None
        payments, curve = unearned.payments[line], rates.of(basis, line)
        on_net = net * payments["net"].factor(curve.shifted(-less))
        return on_net if basis == "net" else gross * payments["gross"].factor(curve.shifted(-less)) - on_net

    if basis == "ceded" and pd.notna(f["ceded_pv"]):  # a given amount moves with the rate as the net does
        at_rate = _present_value(unearned, rates, line, "net")
        return f["ceded_pv"] * (_present_value(unearned, rates, line, "net", margin) / at_rate if at_rate else 1)
    return value(margin)


def _margin(c: Context, unearned: Unearned, name: str) -> Varying[float]:
    own = getattr(unearned.section.margins, name) or getattr(c.params.margins, name, None)
    return c.need(own, f"margins.{name}", "expected a margin for the premium liabilities, which may be 0")


def _pfads(c: Context, unearned: Unearned, rates: Rates | None, pv: pd.DataFrame) -> dict[str, pd.DataFrame]:
    """Each PfAD by line and basis. One that is given is net, and the ceded one is in proportion."""
    f, ranges = unearned.lines, c.params.margins.ranges if c.params.margins else MarginRanges()
    is_ceded = pv["ceded"].abs() > 1e-9
    given = {
        "claims_development": f["pfad_claims"],
        "investment_return": f["pfad_investment"].fillna(
            (f["discount_factor_with_margin"] - f["discount_factor"]) * (f["losses"] + f["ulae"])
        ),
    }
    found = {}
    for name, amounts in given.items():
        found[name] = pv.div(pv["net"].replace(0, np.nan), axis=0).fillna({"gross": 1, "ceded": 0, "net": 1})
        found[name] = found[name].mul(amounts, axis=0)
        if len(rest := f.index[amounts.isna()]):
            margins = by_basis(c, _margin(c, unearned, name), [(line, None) for line in rest], list(is_ceded[rest]))
            check_range(c, ranges, name, list(rest), list(margins.values()), _SUBJECT)
            known = {}
            for basis in BASES:
                base = pv.loc[rest, basis].to_numpy()
                if name == "claims_development":
                    known[basis] = base * margins[basis]
                else:
                    pairs = zip(rest, margins[basis], strict=True)
                    lower = [np.nan if np.isnan(m) else _present_value(unearned, rates, x, basis, m) for x, m in pairs]
                    known[basis] = np.array(lower) - base
            found[name].loc[rest] = pd.DataFrame(complete(known), rest)
    recovery = pd.Series(
        {line: _margin(c, unearned, "reinsurance").at(line) for line in f.index[is_ceded]}, dtype=float
    )
    check_range(c, ranges, "reinsurance", list(recovery.index), [recovery.to_numpy()], _SUBJECT)
    found["reinsurance"] = pd.DataFrame({"gross": 0.0, "net": pv["ceded"] * recovery.reindex(f.index, fill_value=0)})
    return found


def value_premium(c: Context, unearned: Unearned, rates: Rates | None) -> PremiumLiabilities:
    f, section = unearned.lines, unearned.section
    pv = pd.DataFrame({b: [_present_value(unearned, rates, line, b) for line in f.index] for b in BASES}, f.index)
    pfads = _pfads(c, unearned, rates, pv)
    net = f[_CARRIED].assign(undiscounted=f["losses"] + f["ulae"], ceded_pv=pv["ceded"])
    if section.discount_maintenance and rates:
        curves: list[Curve] = [rates.of("net", line) for line in f.index]
        net["maintenance"] *= [float(each.discount(t)) for each, t in zip(curves, f["accident_date"], strict=True)]
    # With a ceded present value and no gross loss ratio, the gross losses are those that it implies.
    implied = f["losses"] + pv["ceded"] * net["undiscounted"] / pv["net"].replace(0, np.nan)
    losses = f["gross_losses"].mask(f["ceded_pv"].notna() & f["gross_loss_ratio"].isna() & implied.notna(), implied)
    nothing = dict.fromkeys(("ceded_upr", "reinsurance_cost", "ceded_pv", "unearned_commission"), 0.0)
    gross = net.assign(**nothing, net_upr=f["gross_upr"], losses=losses, undiscounted=losses + f["ulae"])
    by_line = {
        basis: premium_liabilities(
            frame.assign(
                pv=pv[basis],
                pfad_claims=pfads["claims_development"][basis],
                pfad_investment=pfads["investment_return"][basis],
                pfad_reinsurance=pfads["reinsurance"][basis],
            )
        )
        for basis, frame in (("gross", gross), ("net", net))
    }
    for line in f.index[pv["ceded"] < -1e-9]:
        text = f"{line}: the ceded present value is negative, since net losses exceed gross. Check its loss ratios."
        c.find("premium.ceded_negative", "warning", text)
    groups = _equity(c, unearned, by_line["net"])
    other, events = other_liabilities(section.other), subsequent_events(c, section.events)
    return PremiumLiabilities(unearned, rates, by_line, groups, other, events, unearned.findings + c.findings)


def _equity(c: Context, unearned: Unearned, net: pd.DataFrame) -> pd.DataFrame:
    names = unearned.lines.get("group", pd.Series(ALL_LINES, net.index))
    groups = net.groupby(first_spellings(names), sort=False).sum()
    initial = unearned.section.initial_dpae
    if isinstance(initial, dict):
        amounts = {name_key(name): amount for name, amount in initial.items()}
        for name in initial:
            if name_key(name) not in map(name_key, groups.index):
                raise c.error("premium.initial_dpae", f"no line has the group '{name}'. {nearest(name, groups.index)}")
        why = "expected an amount for each group, which may be 0"
        values = [c.need(amounts.get(name_key(name)), f"premium.initial_dpae.{name}", why) for name in groups.index]
    elif initial is not None and len(groups) > 1:
        raise c.error("premium.initial_dpae", f"expected an amount for each group: {', '.join(groups.index)}")
    else:
        values = [np.nan if initial is None else initial] * len(groups)
    found = equity(groups.assign(initial_dpae=values))
    for name, row in found.iterrows():
        where = "" if name == ALL_LINES else f" for {name}"
        if row["premium_deficiency"] > 0:
            text = f"A premium deficiency of {c.money(row['premium_deficiency'])} is required{where}."
            c.find("premium.deficiency", "warning", text)
        if row["write_down"] > 0:
            text = f"Deferred acquisition expenses{where} exceed the maximum by {c.money(row['write_down'])}"
            c.find("premium.write_down", "warning", f"{text}, and are written down to {c.money(row['booked_dpae'])}.")
    return found
