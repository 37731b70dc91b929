"""Discount rates and yield curves, as formulas in the time of a payment."""

from collections.abc import Hashable, Sequence
from typing import NamedTuple, TypeVar

from aareport.finance import Curve
from aareport.finance.yields import YieldCurve
from aareport.words import say, separated
from aareport.workbook.assumptions import Model
from aareport.workbook.book import FACTOR, PERCENT, YEARS, Entry, Fixed, Given, Sheet
from aareport.workbook.formulas import ONE, ZERO, Expr, exp, greatest, log, look_up, sum_product, when
from aareport.workbook.tables import Step, Table

K = TypeVar("K", bound=Hashable)
_ENDLESS = 1000
_INSTANT = 1e-9
_POINT = say("Point")
_TERM = say("Term")
_DERIVED = say("The valuation derives it from the reference curves or the reference portfolio.")
_KINDS_OF_RATE = {"spot": say("Spot rate"), "forward": say("Forward rate")}


class Point(NamedTuple):
    """A point of a curve: its term in years, and the entries for that term and for the value there."""

    years: float
    term: Entry
    value: Entry


class Linear:
    """Straight lines between points, and level outside them. A point at term 0 is added if there is none."""

    def __init__(self, sheet: Sheet, title: str, name: str, points: Sequence[Point], format: str = PERCENT) -> None:
        given = dict(enumerate(points, 1))
        numbered = given
        if points[0].years > 0:
            numbered = {0: Point(0.0, ZERO, None)} | given
        note = say("From each term to the next, the value is the intercept plus the slope times the term.")
        table = Table(sheet, title, _POINT, numbered, note)
        terms = table.add(_TERM, lambda i: numbered[i].term, YEARS)
        values = table.add(say("Value"), lambda i: numbered[i].value, format)
        values.span(list(given), name)
        if 0 in numbered:
            values.put(0, values[1])

        def slope(i: int) -> Expr:
            if i == len(points):
                return ZERO
            return (values[i + 1] - values[i]) / (terms[i + 1] - terms[i])

        slopes = table.add(say("Slope"), slope, FACTOR)
        intercepts = table.add(say("Intercept"), lambda i: values[i] - slopes[i] * terms[i], FACTOR)
        self._terms = terms.span(name=f"{name}_terms")
        self._slopes = slopes.span(name=f"{name}_slopes")
        self._intercepts = intercepts.span(name=f"{name}_intercepts")

    @classmethod
    def given(cls, sheet: Sheet, title: str, name: str, curve: Curve) -> "Linear":
        """With a curve's rates as inputs."""
        points = [Point(term, term, Given(rate)) for term, rate in zip(curve.terms, curve.rates, strict=True)]
        return cls(sheet, title, name, points)

    def at(self, term: Expr) -> Expr:
        """The value at a term."""
        intercept = look_up(term, self._terms, self._intercepts)
        slope = look_up(term, self._terms, self._slopes)
        return intercept + term * slope


def _at(rates: Expr | Linear, term: Expr) -> Expr:
    """The rate for a term, whether or not it varies by term."""
    if isinstance(rates, Linear):
        return rates.at(term)
    return rates


class Rate:
    """A discount rate of the notes' basis: one rate, spot rates by term, or the rate earned in each period."""

    def __init__(self, label: str, shift: Expr, rates: Expr | Linear, periods: tuple[Expr, Expr] | None = None) -> None:
        """`shift` is a stress. `periods` has the starts and the ends of the periods, if `rates` are by period."""
        self.label = label
        self._shift = shift
        self._rates = rates
        self._periods = periods

    @classmethod
    def of_curve(cls, sheet: Sheet, label: str, name: str, curve: Curve, shift: Expr) -> "Rate":
        """Writes a curve's rates as inputs."""
        if curve.kind == "spot":
            return cls(label, shift, Linear.given(sheet, say("{curve}: spot rates", curve=label), name, curve))
        from_years = (0.0, *curve.terms[:-1])
        to_years = (*curve.terms[:-1], _ENDLESS)
        title = say("{curve}: the rate earned in each period", curve=label)
        table = Table(sheet, title, say("Period"), range(1, len(curve.terms) + 1))
        starts = table.add(say("From year"), lambda i: from_years[i - 1], YEARS)
        ends = table.add(say("To year"), lambda i: to_years[i - 1], YEARS)
        rates = table.add(say("Rate"), lambda i: Given(curve.rates[i - 1]), PERCENT).span(name=name)
        periods = (starts.span(name=f"{name}_from"), ends.span(name=f"{name}_to"))
        return cls(label, shift, rates, periods)

    def discount(self, time: Expr, margin: Expr = ZERO, invested: Expr = ONE) -> Expr:
        """The value of 1 at a time, at the share `invested` of this rate less a margin."""
        growth = 1 + invested * (_at(self._rates, time) + self._shift - margin)
        if self._periods is None:
            return growth**-time
        start, end = self._periods
        years_in_period = (time > start) * (time - start) - (time > end) * (time - end)
        return exp(-sum_product(years_in_period, log(growth)))


class Yields:
    """A curve of IFRS 17, with its illiquidity premium."""

    def __init__(self, base: "BaseCurve", premium: Expr | Linear, shift: Expr, curve: YieldCurve) -> None:
        """`shift` is a stress. Each discount factor is checked against the valuation's `curve`."""
        self._base = base
        self._premium = premium
        self._shift = shift
        self._curve = curve

    def factors(self, table: Table[K], times: Step[K], purpose: str = "") -> Step[K]:
        """Adds the steps from `times` to their discount factors. `purpose` tells them from others in the table."""
        label = separated([say("Spot rate"), purpose])
        spot = table.add(label, lambda key: self._base.at(times[key]), PERCENT, only=times)
        label = separated([say("Illiquidity premium"), purpose])
        premium = table.add(label, lambda key: _at(self._premium, times[key]), PERCENT, only=times)
        return table.add(
            separated([say("IFRS 17 discount factor"), purpose]),
            lambda key: (1 + spot[key] + premium[key] + self._shift) ** -times[key],
            FACTOR,
            expected=lambda key: float(self._curve.discount(times[key].value)),
            only=times,
        )


class BaseCurve:
    """Spot rates before the illiquidity premium, with their interpolation and extrapolation."""

    def __init__(
        self, model: Model, label: str, name: str, curve: YieldCurve, single: Expr | None, is_derived: bool
    ) -> None:
        """`single` is the input, where one rate is given. Rates that are derived are values, and no inputs."""
        self._curve = curve
        self._level: Expr | None = None
        if single and not curve.ultimate:
            self._level = single
            return
        table = Table(model.curves, label, _POINT, range(1, len(curve.terms) + 1))
        terms = table.add(_TERM, lambda i: max(curve.terms[i - 1], _INSTANT), YEARS)

        def rate(i: int) -> Entry:
            if is_derived:
                return Fixed(curve.rates[i - 1], _DERIVED)
            return single or Given(curve.rates[i - 1])

        rates = table.add(_KINDS_OF_RATE[curve.kind], rate, PERCENT, name=f"{name}_rates")
        growth = self._log_of_growth(table, terms, rates)
        spots = rates
        if curve.kind != "spot" or curve.terms[0] == 0:
            # Through the discount factor, so that a term of 0 rounds as in the valuation.
            factors = table.add(say("Discount factor"), lambda i: exp(-growth[i]), FACTOR)
            spots = table.add(say("Spot rate implied"), lambda i: exp(-log(factors[i]) / terms[i]) - 1, PERCENT)

        last = table.keys[-1]
        self._last_term = terms[last]
        self._last_spot = spots[last]
        self._last_growth = growth[last]
        if curve.extrapolation == "flat_forward":
            force = (growth[last] - growth[last - 1]) / (terms[last] - terms[last - 1])
            self._last_force = table.step(say("Last force of interest"), PERCENT).put(last, force)
        if curve.ultimate:
            term_label = say("IFRS 17 ultimate term")
            self._ultimate_term = model.number("ifrs17.ultimate_term", "ultimate_term", term_label, YEARS)
            self._ultimate_rate = model.number("ifrs17.ultimate_rate", "ultimate_rate", say("IFRS 17 ultimate rate"))

        if curve.interpolation == "linear":
            points = [Point(terms[i].value, terms[i], spots[i]) for i in table.keys]
            title = say("{curve}: spot rates, interpolated", curve=label)
            self._line = Linear(model.curves, title, f"{name}_spot", points)
        else:
            points = [Point(0.0, ZERO, ZERO)]
            points += [Point(terms[i].value, terms[i], growth[i]) for i in table.keys]
            title = say("{curve}: log of growth, interpolated", curve=label)
            self._line = Linear(model.curves, title, f"{name}_growth", points, FACTOR)

    def _log_of_growth(self, table: Table[int], terms: Step[int], rates: Step[int]) -> Step[int]:
        """Adds the log of what 1 grows to by each term. A forward rate runs only from the term before."""
        growth = table.step(say("Log of growth"), FACTOR)
        for i in table.keys:
            force = log(1 + rates[i])
            if self._curve.kind == "spot":
                growth.put(i, terms[i] * force)
            else:
                growth.put(i, growth[i - 1] + (terms[i] - terms[i - 1]) * force)
        return growth

    def at(self, time: Expr) -> Expr:
        """The spot rate for a time."""
        if self._level:
            return self._level
        years_beyond = time - self._last_term
        if self._curve.extrapolation == "flat_forward":
            beyond = exp((self._last_growth + self._last_force * years_beyond) / time) - 1
        elif self._curve.ultimate:
            rise = (self._ultimate_rate - self._last_spot) * years_beyond / (self._ultimate_term - self._last_term)
            beyond = when(time < self._ultimate_term, self._last_spot + rise, self._ultimate_rate)
        elif self._curve.interpolation == "linear":  # the line is itself level after its last point
            return self._interpolated(time)
        else:
            beyond = self._last_spot
        return when(time <= self._last_term, self._interpolated(time), beyond)

    def _interpolated(self, time: Expr) -> Expr:
        """The spot rate for a time up to the last term."""
        if self._curve.interpolation == "linear":
            return self._line.at(time)
        if not time.value > 0:
            time = greatest(time, _INSTANT)
        return exp(self._line.at(time) / time) - 1


def yield_curves(model: Model, curves: dict[str, YieldCurve]) -> dict[str, Yields]:
    """The curves for `incurred` claims and remaining `coverage`. The second shares each input that it defaults to."""
    section = model.v.params.ifrs17
    shift = model.stress("rate")
    base = _base_curve(model, "curve", "ifrs17_curve", say("IFRS 17 curve"), curves["incurred"])
    premium = _illiquidity_premium(model, "illiquidity_premium", say("Illiquidity premium"), curves["incurred"])
    incurred = Yields(base, premium, shift, curves["incurred"])
    if section and section.coverage_curve is not None:
        label = say("Curve for remaining coverage")
        base = _base_curve(model, "coverage_curve", "coverage_curve", label, curves["coverage"])
    if section and (section.coverage_illiquidity_premium is not None or _is_derived(model, "coverage_curve")):
        label = say("Illiquidity premium for remaining coverage")
        premium = _illiquidity_premium(model, "coverage_illiquidity_premium", label, curves["coverage"])
    return {"incurred": incurred, "coverage": Yields(base, premium, shift, curves["coverage"])}


def _is_one_rate(model: Model, key: str) -> bool:
    return isinstance(getattr(model.v.params.ifrs17, key), float)


def _is_derived(model: Model, key: str) -> bool:
    """Whether the setting `ifrs17.key` is a word, such as `illiquid`, in place of rates."""
    return isinstance(getattr(model.v.params.ifrs17, key), str)


def _base_curve(model: Model, key: str, name: str, label: str, curve: YieldCurve) -> BaseCurve:
    """Writes the setting `ifrs17.key`. One rate is named `discount_rate`, unless the notes' basis has that name."""
    single = None
    if _is_one_rate(model, key):
        rate_name = f"{name}_rate"
        if key == "curve" and not model.v.discount:
            rate_name = "discount_rate"
        single = model.number(f"ifrs17.{key}", rate_name, say("{curve}, before the illiquidity premium", curve=label))
    return BaseCurve(model, label, name, curve, single, _is_derived(model, key))


def _illiquidity_premium(model: Model, key: str, label: str, curve: YieldCurve) -> Expr | Linear:
    """Writes the setting `ifrs17.key`: a table by term, or one input."""
    if curve.premium and _is_derived(model, key):
        by_term = zip(curve.premium.terms, curve.premium.rates, strict=True)
        return Linear(model.curves, label, key, [Point(term, term, Fixed(rate, _DERIVED)) for term, rate in by_term])
    if curve.premium and not _is_one_rate(model, key):
        return Linear.given(model.curves, label, key, curve.premium)
    premium = 0.0
    if curve.premium:
        premium = curve.premium.rates[0]
    return model.inputs.add(label, Given(premium), PERCENT, name=key, note=f"ifrs17.{key}")
