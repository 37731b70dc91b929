"""Margins for adverse deviations, and how a margin by basis gives the net and ceded PfADs."""

from collections.abc import Callable

from aareport.workbook.assumptions import Model, Setting
from aareport.workbook.formulas import MISSING, ZERO, Expr, when

LABELS = {
    "claims_development": "claims development",
    "investment_return": "investment return",
    "reinsurance": "reinsurance recovery",
}


def margin_cells(model: Model, name: str, of_premium: bool = False) -> Setting:
    """One margin's inputs. The premium liabilities take the claims' unless they have their own."""
    premium = model.v.params.premium
    if of_premium and premium and getattr(premium.margins, name):
        return model.setting(f"premium.margins.{name}", f"premium_margin_{name}", f"Premium margin for {LABELS[name]}")
    return model.setting(f"margins.{name}", f"margin_{name}", f"Margin for {LABELS[name]}")


def pfads(
    margin: Setting,
    line: str,
    year: int | None,
    nothing_ceded: Expr | None,
    pfad: Callable[[str, Expr], Expr],
    net_margin: Expr | None = None,
) -> dict[str, Expr]:
    """The `net` and `ceded` PfADs. `pfad` gives that of the net or ceded claims at a margin.

    `nothing_ceded` is the test for that, or None where nothing can be. `net_margin` replaces the setting's.
    """
    named = [basis for basis in ("net", "gross", "ceded") if margin.leaves.names_basis(line, year, basis)]
    only = net_margin or margin.get(line, year, "gross" if "gross" in named and "net" not in named else "net")
    alone = pfad("net", only) if only else MISSING
    if nothing_ceded is None:
        return {"net": alone, "ceded": ZERO}
    pair = ("net", "ceded") if "gross" not in named else ("gross", "ceded" if "ceded" in named else "net")
    margins = {basis: margin.get(line, year, basis) for basis in pair} | ({"net": net_margin} if net_margin else {})
    known = {
        basis: MISSING
        if cell is None
        else pfad("net", cell) + pfad("ceded", cell)
        if basis == "gross"
        else pfad(basis, cell)
        for basis, cell in margins.items()
    }
    net = known.get("net") or known["gross"] - known["ceded"]
    ceded = known.get("ceded") or known["gross"] - known["net"]
    is_plain = "gross" not in named and None not in margins.values()
    return {"net": when(nothing_ceded, alone, net), "ceded": ceded if is_plain else when(nothing_ceded, 0, ceded)}


def recovery(margin: Setting, line: str, year: int | None, ceded_pv: Expr, nothing_ceded: Expr) -> Expr:
    """The PfAD for reinsurance recovery. The valuation would refuse a ceded amount that has no margin."""
    cell = margin.get(line, year)
    return ceded_pv * cell if cell else when(nothing_ceded, 0, MISSING)
