"""Undiscounted unpaid claims by line and accident year, with the load for unallocated expenses."""

import numpy as np
import pandas as pd

from aareport.exhibits.formats import accident_years
from aareport.inputs.schema.claims import Claims
from aareport.inputs.tables import Table
from aareport.inputs.triangles import MAX_YEARS
from aareport.pc.claims import BASES, complete
from aareport.valuation.context import Context
from aareport.valuation.development import Developed

KEY = ["line", "accident_year"]


def own_estimates(c: Context, table: Table | None) -> pd.DataFrame:
    """The actuary's own amounts on all three bases. `derived` names the one that was not given."""
    if table is None:
        empty = pd.MultiIndex.from_arrays([[], []], names=KEY)
        return pd.DataFrame(index=empty, columns=[*BASES, "derived"])
    frame, year = table.frame, c.calendar.year
    table.refuse(
        ~frame["accident_year"].between(year - MAX_YEARS + 1, year),
        "accident_year",
        f"got {{accident_year}}; expected a year from {year - MAX_YEARS + 1} to {year}, the year of the valuation",
    )
    given = [basis for basis in BASES if basis in frame]
    if given in ([], ["ceded"]):
        raise table.error("has no column `gross` or `net`; expected one of them, or two of gross, ceded and net")
    if len(given) == 3:
        table.refuse(
            (frame["gross"] - frame["ceded"] - frame["net"]).abs() > 1.5 * _last_digit(frame[given]),
            "net",
            "got {net}; expected gross less ceded, {gross} - {ceded}",
        )
        given.remove("ceded")
    amounts = frame[given].reindex(columns=BASES)
    if len(given) == 1:
        amounts["ceded"] = 0.0
    derived = next(basis for basis in ("ceded", "gross", "net") if basis not in given)
    filled = pd.DataFrame(complete({basis: amounts[basis].to_numpy() for basis in BASES}))
    return filled.assign(derived=derived).set_axis(pd.MultiIndex.from_frame(frame[KEY]))


def _last_digit(amounts: pd.DataFrame) -> float:
    """The size of the last digit written, by which rounded amounts can fail to add up."""
    values = amounts.to_numpy()
    return next((10.0**-n for n in range(3) if np.allclose(values, values.round(n), 0, 1e-9)), 0.001)


def unpaid_claims(c: Context, claims: Claims, own: pd.DataFrame, developed: list[Developed]) -> pd.DataFrame:
    """`gross`, `ceded` and `net` before the load, `derived`, and the load as `ulae_base` and `ulae`."""
    lines: dict[str, dict[str, pd.DataFrame]] = {}
    for each in developed:
        lines.setdefault(each.experience.line, {})[each.experience.basis] = each.methods
    pieces = {}
    for line, bases in lines.items():
        gross, net = bases.get("gross", bases.get("net")), bases.get("net", bases.get("gross"))
        assert gross is not None and net is not None
        columns = {"gross": gross["unpaid"], "net": net["unpaid"], "case": gross["reported"] - gross["paid"]}
        pieces[line] = pd.DataFrame(columns).assign(ceded=gross["unpaid"] - net["unpaid"], derived="ceded")
    if pieces:
        estimated = pd.concat(pieces, names=KEY)
        unpaid = own.combine_first(estimated) if len(own) else estimated
        replaced = own.index.intersection(estimated.index)
        for line in replaced.unique(0):
            years = accident_years(year for name, year in replaced if name == line)
            if claims.unpaid and len(lines[line]) > 1 and len(claims.unpaid.frame.columns.intersection(BASES)) == 1:
                raise claims.unpaid.error(f"has one basis, but {line} has gross and net triangles; expected two bases")
            text = f"{line}: the actuary’s own estimate replaces the triangles’ for {years}."
            c.find("claims.own_estimate", "notice", text)
    else:
        unpaid = own.assign(case=np.nan)
    order = {line: i for i, line in enumerate(c.inputs.reading.lines.values())}
    unpaid = unpaid.loc[sorted(unpaid.index, key=lambda key: (order[key[0]], key[1]))]
    unpaid = unpaid.astype(dict.fromkeys([*BASES, "case"], float))
    unpaid[[*BASES, "case"]] *= 1 + c.params.stress.unpaid_claims
    ratio = np.array([claims.ulae.at(*key) if claims.ulae else 0.0 for key in unpaid.index])
    unpaid["ulae_base"] = unpaid["gross"]
    if claims.ulae_on == "ibnr_and_half_case":
        if len(lacking := unpaid.index[unpaid["case"].isna() & (ratio > 0)]):
            raise c.error("claims.ulae_on", f"{lacking[0][0]} has no reported triangle; expected `unpaid` here")
        unpaid["ulae_base"] -= unpaid["case"].fillna(0) / 2
    unpaid["ulae"] = ratio * unpaid["ulae_base"]
    for line, rows in unpaid.groupby("line", sort=False):
        for basis in BASES if rows["ceded"].any() else ["net"]:
            negative = rows[basis][rows[basis] < -1e-9]
            if -negative.sum() >= 0.5 * 10.0**-c.params.report.decimals:  # less would print as nothing
                c.find(
                    "claims.negative",
                    "warning",
                    f"{line}: {basis} unpaid claims are negative in "
                    f"{accident_years(negative.index.get_level_values(1))}, by {c.money(-negative.sum())} in all. "
                    "They reduce the liability and its provisions.",
                )
    return unpaid
