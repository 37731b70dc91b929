"""Develops each line's triangles by every method that its data allows, and applies the selection."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
import pandas as pd

from aareport.errors import Problems
from aareport.exhibits.formats import accident_years, in_words, listed
from aareport.finance import Floats
from aareport.inputs.schema.claims import METHODS, Claims
from aareport.pc import Triangle, development
from aareport.valuation.context import Context
from aareport.valuation.triangles import Experience, read_experience

LARGE_FACTOR = 50
STILL_DEVELOPING = 1.02


@dataclass(frozen=True, eq=False)
class Factors:
    """Age-to-age factors for one triangle. `averaging` says how `average` was taken."""

    triangle: Triangle
    averaging: str
    average: Floats
    selected: Floats
    tail: float

    @property
    def to_ultimate(self) -> Floats:
        return development.to_ultimate(self.selected, self.tail)


@dataclass(frozen=True, eq=False)
class Developed:
    """`methods` has, by accident year, the amounts to date, each method's ultimate, and the selection."""

    experience: Experience
    factors: dict[str, Factors]
    methods: pd.DataFrame

    @cached_property
    def mack(self) -> tuple[pd.DataFrame, float] | None:
        return development.mack(self.experience.triangles["paid"])


def develop(c: Context, claims: Claims, own: dict[str, pd.Series]) -> list[Developed]:
    """`own` holds the actuary's unpaid amounts by basis, indexed by line and accident year."""
    if claims.triangles is None:
        settings = (
            "earned_premium",
            "method",
            "expected_loss_ratio",
            "average",
            "periods",
            "factors",
            "tail",
            "tail_years",
        )
        c.unused(claims, "claims", settings, "there are no triangles")
        return []
    problems, results = Problems(), []
    experiences = read_experience(c, claims, claims.triangles)
    if claims.factors is not None:
        _check_selected(claims, experiences)
    for experience in experiences:
        with problems.gather():
            factors = {measure: _factors(c, claims, experience, measure) for measure in experience.triangles}
            methods = _methods(claims, experience, factors)
            _select(c, claims, experience, factors, methods, own[experience.basis])
            results.append(Developed(experience, factors, methods))
    problems.stop_if_any()
    return results


def _selected_for(claims: Claims, experience: Experience, measure: str) -> pd.DataFrame:
    assert claims.factors is not None
    rows = claims.factors.frame
    applies = (rows["line"] == experience.line) & (rows.get("measure", "paid") == measure)
    applies &= rows["basis"].isna() | (rows["basis"] == experience.basis)
    applies &= rows["age"].isin(experience.triangles[measure].ages[:-1])
    return rows[applies].sort_values("basis", na_position="first")


def _check_selected(claims: Claims, experiences: list[Experience]) -> None:
    assert claims.factors is not None
    used = [row for each in experiences for m in each.triangles for row in _selected_for(claims, each, m).index]
    rows = claims.factors.frame
    claims.factors.refuse(
        pd.Series(~rows.index.isin(used), rows.index),
        "",
        "no triangle of {line} on this basis and measure has a factor from age {age}; "
        "expected one of its ages before the last. For development after the last age, set `claims.tail`",
    )


def _factors(c: Context, claims: Claims, experience: Experience, measure: str) -> Factors:
    triangle = experience.triangles[measure]
    where = (experience.line, None, experience.basis, measure)
    kind = (claims.average and claims.average.get(*where)) or "volume"
    count = claims.periods and claims.periods.get(*where)
    periods = count if isinstance(count, int) else None
    average = development.average_factors(triangle, kind, periods)
    selected = average.copy()
    if claims.factors is not None:
        for row in _selected_for(claims, experience, measure).itertuples():
            selected[(row.age - triangle.first_age) // 12] = row.factor
    tail = (claims.tail and claims.tail.get(*where)) or 1.0
    if isinstance(tail, str):
        curve, tail = tail, development.fitted_tail(selected, tail)
        if np.isnan(tail):
            raise c.error(
                "claims.tail",
                f"{experience.label}: no {curve} curve fits the {measure} factors, since fewer than two are above "
                "1 or they do not decay; expected a tail factor such as 1.02 for this line",
            )
    averaging = f"{'Volume-weighted' if kind == 'volume' else 'Simple'}, {f'last {periods}' if periods else 'all'}"
    return Factors(triangle, averaging, average, selected, tail)


def _methods(claims: Claims, experience: Experience, factors: dict[str, Factors]) -> pd.DataFrame:
    paid = experience.triangles["paid"]
    ratios = claims.expected_loss_ratio
    loss_ratio = np.array([ratios and ratios.get(experience.line, int(y), experience.basis) for y in paid.years], float)
    columns = {"earned_premium": experience.premium, "loss_ratio": loss_ratio}
    methods = pd.DataFrame(columns, index=paid.years, dtype=float)
    for measure, each in factors.items():
        found = development.ultimates(
            *(each.triangle, each.selected, each.tail, experience.premium, loss_ratio),
            trend=claims.cape_cod_trend,
            decay=claims.cape_cod_decay,
        )
        methods[measure] = each.triangle.latest
        methods["expected_loss_ratio"] = found.pop("expected")
        methods = methods.join(found.add_prefix(f"{measure}_"))
    order = ["earned_premium", "loss_ratio", "paid", "reported", *METHODS.options]
    return methods.reindex(columns=order).dropna(subset="paid")


def _select(
    c: Context,
    claims: Claims,
    experience: Experience,
    factors: dict[str, Factors],
    methods: pd.DataFrame,
    own: pd.Series,
) -> None:
    """Adds the columns `method`, `ultimate` and `unpaid`."""
    line, label = experience.line, experience.label
    chosen: list[tuple[str, ...]] = []
    ultimates: list[float] = []
    undefined: dict[str, list[int]] = {}
    for year, row in methods.iterrows():
        if (line, year) in own.index:
            chosen.append(("own",))
            ultimates.append(row["paid"] + own[line, year])
            continue
        chosen.append((claims.method and claims.method.get(line, year, experience.basis)) or ("paid_chain_ladder",))
        ultimates.append(float(np.mean([row[name] for name in chosen[-1]])))
        for name in chosen[-1]:
            if np.isnan(row[name]):
                undefined.setdefault(name, []).append(year)
    for name, years in undefined.items():
        cause = _why_undefined(name, methods.loc[years], factors)
        raise c.error("claims.method", f"{label}: {name} gives no ultimate for {accident_years(years)}: {cause}")
    methods["method"], methods["ultimate"] = chosen, ultimates
    methods["unpaid"] = methods["ultimate"] - methods["paid"]
    for measure, each in factors.items():
        uses = methods["method"].map(lambda names, m=measure: f"{m}_chain_ladder" in names).to_numpy(dtype=bool)
        to_ultimate = each.to_ultimate[c.calendar.year - methods.index.to_numpy()]
        if len(empty := methods.index[uses & (methods[measure] == 0) & (to_ultimate != 1)]):
            c.find(
                "development.nothing_to_develop",
                "warning",
                f"{label}: nothing is {measure} yet in {accident_years(empty)}, so the {measure} chain ladder "
                "gives it no liability. Another method may suit it better.",
            )
        last = each.selected[-1] if len(each.selected) else 1.0
        is_used = methods["method"].map(lambda names, m=measure: any(name.startswith(m) for name in names)).any()
        has_tail = claims.tail and claims.tail.get(line, None, experience.basis, measure)
        if is_used and last > STILL_DEVELOPING and not has_tail:
            c.find(
                "development.no_tail",
                "warning",
                f"{label}: the last {measure} factor is {in_words(last, 'number3')}, but no tail is selected, so "
                "development is taken to stop there. Set claims.tail, which may be 1.",
            )
        if len(steep := methods.index[uses & (to_ultimate > LARGE_FACTOR)]):
            c.find(
                "development.large_factor",
                "warning",
                f"{label}: the {measure} factor to ultimate reaches {in_words(np.nanmax(to_ultimate), 'number0')} in "
                f"{accident_years(steep)}, so a small change in the data moves the estimate a long way.",
            )


def _why_undefined(method: str, rows: pd.DataFrame, factors: dict[str, Factors]) -> str:
    measure = method.split("_")[0]
    if measure == "reported" and measure not in factors:
        return "the triangles have no `reported` amounts for it. Add them, or select a paid method"
    if not method.endswith("chain_ladder") and rows["earned_premium"].isna().any():
        return "the triangles have no `earned_premium` for it. Give `claims.earned_premium`, or select a chain ladder"
    if method.endswith(("bf", "loss_ratio")) and rows["loss_ratio"].isna().any():
        return "set `claims.expected_loss_ratio` for it"
    each = factors[measure]
    if len(ages := each.triangle.ages[:-1][np.isnan(each.selected)]):
        return (
            f"there is no {measure} factor from age {listed(ages)} months, where the amounts are absent or add to "
            "zero or less. Select those factors in `claims.factors`, choose another `claims.method`, "
            "or give the amounts in `claims.unpaid`"
        )
    return "Cape Cod needs earned premium of zero or more in every accident year. Select another method"
