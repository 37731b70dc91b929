"""Discount rates and yield curves, as formulas in the time of a payment."""

from collections.abc import Callable, Hashable, Sequence
from typing import TypeVar

from aareport.finance import Curve
from aareport.finance.yields import YieldCurve
from aareport.workbook.assumptions import Model
from aareport.workbook.book import FACTOR, PERCENT, YEARS, Entry, Given, Sheet
from aareport.workbook.formulas import ONE, ZERO, Expr, exp, greatest, log, look_up, sum_product, when
from aareport.workbook.tables import Step, Table

K = TypeVar("K", bound=Hashable)
_ENDLESS = 1000
_INSTANT = 1e-9


class Linear:
    """Straight lines between points, and level outside them. A point at term 0 is added if there is none."""

    def __init__(
        self, sheet: Sheet, title: str, name: str, points: Sequence[tuple[float, Entry, Entry]], format: str = PERCENT
    ) -> None:
        """Each point is its term, and the entries for that term and its value."""
        first = 1 if points[0][0] > 0 else 0
        note = "From each term to the next, the value is the intercept plus the slope times the term."
        table = Table(sheet, title, "Point", range(1 - first, len(points) + 1), note)
        terms, values = table.add("Term", lambda i: points[i - 1][1] if i else ZERO, YEARS), table.step("Value", format)
        for i, point in enumerate(points, 1):
            values.put(i, point[2])
        values.span(table.keys[first:], name)
        if first:
            values.put(0, values[1])
        slopes = table.add(
            "Slope",
            lambda i: (values[i + 1] - values[i]) / (terms[i + 1] - terms[i]) if i < len(points) else ZERO,
            FACTOR,
        )
        intercepts = table.add("Intercept", lambda i: values[i] - slopes[i] * terms[i], FACTOR)
        self._terms, self._slopes, self._intercepts = (
            step.span(name=f"{name}_{part}")
            for step, part in ((terms, "terms"), (slopes, "slopes"), (intercepts, "intercepts"))
        )

    @classmethod
    def given(cls, sheet: Sheet, title: str, name: str, curve: Curve) -> "Linear":
        """With a curve's rates as inputs."""
        points = [(term, term, Given(rate)) for term, rate in zip(curve.terms, curve.rates, strict=True)]
        return cls(sheet, title, name, points)

    def at(self, term: Expr) -> Expr:
        """The value at a term."""
        return look_up(term, self._terms, self._intercepts) + term * look_up(term, self._terms, self._slopes)


class Rate:
    """A discount rate of the notes' basis: one rate, spot rates by term, or the rate earned in each period."""

    def __init__(self, label: str, shift: Expr, rates: Expr | Linear, periods: tuple[Expr, Expr] | None = None) -> None:
        self.label, self._shift, self._rates, self._periods = label, shift, rates, periods

    @classmethod
    def of_curve(cls, sheet: Sheet, label: str, name: str, curve: Curve, shift: Expr) -> "Rate":
        """Writes a curve's rates as inputs."""
        if curve.kind == "spot":
            return cls(label, shift, Linear.given(sheet, f"{label}: spot rates", name, curve))
        table = Table(sheet, f"{label}: the rate earned in each period", "Period", range(1, len(curve.terms) + 1))
        starts = table.add("From year", lambda i: (0.0, *curve.terms)[i - 1], YEARS)
        ends = table.add("To year", lambda i: (*curve.terms[:-1], _ENDLESS)[i - 1], YEARS)
        rates = table.add("Rate", lambda i: Given(curve.rates[i - 1]), PERCENT)
        return cls(
            label, shift, rates.span(name=name), (starts.span(name=f"{name}_from"), ends.span(name=f"{name}_to"))
        )

    def discount(self, time: Expr, margin: Expr = ZERO, invested: Expr = ONE) -> Expr:
        """The value of 1 at a time, at the share `invested` of this rate less a margin."""
        given = self._rates.at(time) if isinstance(self._rates, Linear) else self._rates
        growth = 1 + invested * (given + self._shift - margin)
        if self._periods is None:
            return growth**-time
        start, end = self._periods
        return exp(-sum_product((time > start) * (time - start) - (time > end) * (time - end), log(growth)))


class Yields:
    """A curve of IFRS 17, with its illiquidity premium."""

    def __init__(self, base: "BaseCurve", premium: Expr | Linear, shift: Expr, curve: YieldCurve) -> None:
        """Each discount factor is checked against the valuation's `curve`."""
        self._base, self._premium, self._shift, self._curve = base, premium, shift, curve

    def factors(self, table: Table[K], times: Step[K], suffix: str = "") -> Step[K]:
        """Adds the steps from `times` to their discount factors."""
        premium = self._premium

        def add(label: str, formula: Callable[[K], Expr], format: str = PERCENT) -> Step[K]:
            return table.add(label + suffix, lambda key: formula(key) if key in times else None, format)

        base = add("Spot rate", lambda key: self._base.at(times[key]))
        extra = add(
            "Illiquidity premium", lambda key: premium.at(times[key]) if isinstance(premium, Linear) else premium
        )
        return table.add(
            f"IFRS 17 discount factor{suffix}",
            lambda key: (1 + base[key] + extra[key] + self._shift) ** -times[key] if key in times else None,
            FACTOR,
            lambda key: float(self._curve.discount(times[key].value)),
        )


class BaseCurve:
    """Spot rates before the illiquidity premium, with their interpolation and extrapolation."""

    def __init__(self, model: Model, label: str, name: str, curve: YieldCurve, single: Expr | None) -> None:
        """`single` is the input, where one rate is given."""
        self._curve, self._single = curve, None if curve.ultimate else single
        if self._single:
            return
        sheet, is_spot = model.curves, curve.kind == "spot"
        table = Table(sheet, label, "Point", range(1, len(curve.terms) + 1))
        terms = table.add("Term", lambda i: max(curve.terms[i - 1], _INSTANT), YEARS)
        rates = table.add(
            f"{curve.kind.capitalize()} rate",
            lambda i: single or Given(curve.rates[i - 1]),
            PERCENT,
            name=f"{name}_rates",
        )
        growth = table.step("Log of growth", FACTOR)
        for i in table.keys:
            before = (ZERO, ZERO) if is_spot else (growth[i - 1], terms[i - 1])
            growth.put(i, before[0] + (terms[i] - before[1]) * log(1 + rates[i]))
        spots = rates
        if not is_spot or curve.terms[0] == 0:  # through the discount factor, so that a term of 0 rounds as aareport's
            factors = table.add("Discount factor", lambda i: exp(-growth[i]), FACTOR)
            spots = table.add("Spot rate implied", lambda i: exp(-log(factors[i]) / terms[i]) - 1, PERCENT)
        last = table.keys[-1]
        self._term, self._spot, self._growth = terms[last], spots[last], growth[last]
        if curve.extrapolation == "flat_forward":
            self._force = table.step("Last force of interest", PERCENT).put(
                last, (growth[last] - growth[last - 1]) / (terms[last] - terms[last - 1])
            )
        if curve.ultimate:
            self._ultimate = (
                model.number("ifrs17.ultimate_term", "ultimate_term", "IFRS 17 ultimate term", YEARS),
                model.number("ifrs17.ultimate_rate", "ultimate_rate", "IFRS 17 ultimate rate"),
            )
        if curve.interpolation == "linear":
            points = [(terms[i].value, terms[i], spots[i]) for i in table.keys]
            self._within = Linear(sheet, f"{label}: spot rates, interpolated", f"{name}_spot", points)
        else:
            points = [(0.0, ZERO, ZERO), *((terms[i].value, terms[i], growth[i]) for i in table.keys)]
            self._within = Linear(sheet, f"{label}: log of growth, interpolated", f"{name}_growth", points, FACTOR)

    def at(self, time: Expr) -> Expr:
        """The spot rate for a time."""
        if self._single:
            return self._single
        is_linear, after = self._curve.interpolation == "linear", time - self._term
        positive = time if time.value > 0 else greatest(time, _INSTANT)
        within = self._within.at(time) if is_linear else exp(self._within.at(positive) / positive) - 1
        if self._curve.extrapolation == "flat_forward":
            beyond = exp((self._growth + self._force * after) / time) - 1
        elif self._curve.ultimate:
            term, rate = self._ultimate
            beyond = when(time < term, self._spot + (rate - self._spot) * after / (term - self._term), rate)
        elif is_linear:
            return within
        else:
            beyond = self._spot
        return when(time <= self._term, within, beyond)


def yield_curves(model: Model, curves: dict[str, YieldCurve]) -> dict[str, Yields]:
    """The curves for `incurred` claims and remaining `coverage`. The second shares each input that it defaults to."""
    section, shift = model.v.params.ifrs17, model.stress("rate", "change in rates")

    def base(key: str, name: str, label: str, curve: YieldCurve) -> BaseCurve:
        is_single = isinstance(getattr(section, key), float)
        alone = "discount_rate" if key == "curve" and not model.v.discount else f"{name}_rate"
        single = model.number(f"ifrs17.{key}", alone, f"{label}, before the illiquidity premium") if is_single else None
        return BaseCurve(model, label, name, curve, single)

    def premium(key: str, label: str, curve: YieldCurve) -> Expr | Linear:
        if curve.premium and not isinstance(getattr(section, key), float):
            return Linear.given(model.curves, label, key, curve.premium)
        given = Given(curve.premium.rates[0] if curve.premium else 0.0)
        return model.inputs.add(label, given, PERCENT, name=key, note=f"ifrs17.{key}")

    rates = base("curve", "ifrs17_curve", "IFRS 17 curve", curves["incurred"])
    extra = premium("illiquidity_premium", "Illiquidity premium", curves["incurred"])
    incurred = Yields(rates, extra, shift, curves["incurred"])
    if section and section.coverage_curve is not None:
        rates = base("coverage_curve", "coverage_curve", "Curve for remaining coverage", curves["coverage"])
    if section and section.coverage_illiquidity_premium is not None:
        label = "Illiquidity premium for remaining coverage"
        extra = premium("coverage_illiquidity_premium", label, curves["coverage"])
    return {"incurred": incurred, "coverage": Yields(rates, extra, shift, curves["coverage"])}
