"""The settings as inputs: a cell for each value of the parameter set, which all that it applies to refers to."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

from aareport.context import Context
from aareport.inputs.varying import Varying
from aareport.valuation import Valuation
from aareport.words import say
from aareport.workbook.book import PERCENT, YEARS, Book, Fixed, Given, Sheet
from aareport.workbook.formulas import ZERO, Expr
from aareport.workbook.labels import with_keys
from aareport.workbook.tables import Figures

T = TypeVar("T")
_STRESSES = {
    "rate": (say("Stress: change in rates"), PERCENT),
    "payment_delay": (say("Stress: years by which payments are later"), YEARS),
    "loss_ratio": (say("Stress: points on premium loss ratios"), PERCENT),
    "unpaid_claims": (say("Stress: change in unpaid claims"), PERCENT),
}


@dataclass(frozen=True)
class Leaf(Generic[T]):
    """One value of a setting, and what stands for it in the workbook."""

    value: Any
    cell: T = field(compare=False)


def cell_of(leaf: Leaf[T] | None) -> T | None:
    """What stands for a value in the workbook, if there is a value."""
    if leaf is None:
        return None
    return leaf.cell


def with_cells(setting: Varying[Any], make: Callable[[tuple[str, ...], Any], T]) -> Varying[Leaf[T]]:
    """The same setting, with what `make` gives for the keys and the value of each of its leaves."""
    is_single = len(setting.values()) == 1

    def keys_of_value(level: Varying[Any], keys: tuple[str, ...]) -> tuple[str, ...]:
        if is_single:
            return ()
        if level.branches:
            return (*keys, "default")
        return keys

    def copy(level: Varying[Any], keys: tuple[str, ...]) -> Varying[Leaf[T]]:
        leaf = None
        if level.value is not None:
            leaf = Leaf(level.value, make(keys_of_value(level, keys), level.value))
        default = None
        if level.default:
            default = copy(level.default, (*keys, "default"))
        branches = [replace(branch, setting=copy(branch.setting, (*keys, branch.written))) for branch in level.branches]
        return Varying(level.place, leaf, branches, default, level.key)

    return copy(setting, ())


class Setting:
    """A setting's input cells. A word such as `derived` has none, unless it is one of the `choices`."""

    def __init__(self, leaves: Varying[Leaf[Expr | None]]) -> None:
        self.leaves = leaves

    def get(self, line: str | None = None, year: int | None = None, basis: str | None = None) -> Expr | None:
        """The cell that applies, if any does."""
        return cell_of(self.leaves.get(line, year, basis))


class Model:
    """A valuation, the workbook that is being made of it, and that workbook's sheet of assumptions."""

    def __init__(self, v: Valuation, book: Book, sheets: Mapping[str, Sheet]) -> None:
        self.v = v
        self.book = book
        self.sheets = sheets
        self.context = Context(v.calendar, v.params.amounts_in, v.params.report.decimals, v.inputs.locator)
        self.inputs = Figures(sheets["assumptions"], say("Settings"))
        self.curves = sheets["curves"]
        self._settings: dict[str, Setting] = {}

    def setting(self, key: str, name: str, label: str, format: str = PERCENT, words: tuple[str, ...] = ()) -> Setting:
        """The cells of the setting `key`, which are written when first asked for. `words` are inputs too."""

        def make(keys: tuple[str, ...], value: Any) -> Expr | None:
            if isinstance(value, str) and value not in words:
                return None
            entry = Given(value)
            if len(words) > 1:
                entry = Given(value, choices=words)
            full_name = "_".join((name, *keys))
            full_key = ".".join((key, *keys))
            return self.inputs.add(with_keys(label, keys), entry, format, name=full_name, note=full_key)

        if key not in self._settings:
            given = self._given(key)
            if not isinstance(given, Varying):
                given = Varying("", given)
            self._settings[key] = Setting(with_cells(given, make))
        return self._settings[key]

    def derived(self, key: str, rates: Varying[float], label: str, why: str) -> Setting:
        """Marked values that stand for the setting `key`, where the valuation derives its `rates` by line."""

        def make(keys: tuple[str, ...], value: float) -> Expr | None:
            return self.inputs.add(with_keys(label, keys), Fixed(value, why), PERCENT)

        if key not in self._settings:
            self._settings[key] = Setting(with_cells(rates, make))
        return self._settings[key]

    def number(self, key: str, name: str, label: str, format: str = PERCENT) -> Expr:
        """The cell of a setting that is one number."""
        return self.setting(key, name, label, format).get() or ZERO

    def stress(self, name: str, line: str | None = None) -> Expr:
        """The cell of a stress that is in force, for a line if it can differ by line; or zero."""
        stress = self.v.params.stress
        if line is None and stress.differs_by_line(name):
            raise self.v.inputs.error(
                f"stress.{name}", "differs by line, which a workbook cannot show; expected one value"
            )
        if not stress.has(name) or (line is not None and not stress.of_line(name, line)):
            return ZERO
        label, format = _STRESSES[name]
        return self.setting(f"stress.{name}", f"stress_{name}", label, format).get(line) or ZERO

    def _given(self, key: str) -> Any:
        """What the parameter set has for a dotted key; None if it lacks the section."""
        setting: Any = self.v.params
        for part in key.split("."):
            if setting is None:
                return None
            setting = getattr(setting, part)
        return setting
