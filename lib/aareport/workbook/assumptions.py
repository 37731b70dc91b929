"""The settings as inputs: a cell for each value of the parameter set, which all that it applies to refers to."""

from collections.abc import Callable, Mapping
from dataclasses import dataclass, field, replace
from typing import Any, Generic, TypeVar

from aareport.context import Context
from aareport.inputs.varying import Varying
from aareport.valuation import Valuation
from aareport.workbook.book import PERCENT, Book, Given, Sheet
from aareport.workbook.formulas import ZERO, Expr
from aareport.workbook.tables import Figures

T = TypeVar("T")


@dataclass(frozen=True)
class Leaf(Generic[T]):
    """One value of a setting, and what stands for it in the workbook."""

    value: Any
    cell: T = field(compare=False)


def with_cells(setting: Varying[Any], make: Callable[[tuple[str, ...], Any], T]) -> Varying[Leaf[T]]:
    """The same setting, with what `make` gives for the keys and the value of each of its leaves."""
    is_single = len(setting.values()) == 1

    def copy(level: Varying[Any], keys: tuple[str, ...]) -> Varying[Leaf[T]]:
        own_keys = () if is_single else (*keys, "default") if level.branches else keys
        leaf = None if level.value is None else Leaf(level.value, make(own_keys, level.value))
        default = copy(level.default, (*keys, "default")) if level.default else None
        branches = [replace(each, setting=copy(each.setting, (*keys, each.written))) for each in level.branches]
        return Varying(level.place, leaf, branches, default, level.key)

    return copy(setting, ())


class Setting:
    """A setting's input cells. A word such as `derived` has none, unless it is one of the `choices`."""

    def __init__(self, leaves: Varying[Leaf[Expr | None]]) -> None:
        self.leaves = leaves

    def get(self, line: str | None = None, year: int | None = None, basis: str | None = None) -> Expr | None:
        """The cell that applies, if any does."""
        leaf = self.leaves.get(line, year, basis)
        return leaf.cell if leaf else None


class Model:
    """A valuation, the workbook that is being made of it, and that workbook's sheet of assumptions."""

    def __init__(self, v: Valuation, book: Book, sheets: Mapping[str, Sheet]) -> None:
        self.v, self.book, self.sheets = v, book, sheets
        self.context = Context(v.calendar, v.params.amounts_in, v.params.report.decimals, v.inputs.locator)
        self.inputs = Figures(sheets["Assumptions"], "Settings")
        self.curves = sheets["Curves"]
        self._settings: dict[str, Setting] = {}

    def setting(self, key: str, name: str, label: str, format: str = PERCENT, words: tuple[str, ...] = ()) -> Setting:
        """The cells of the setting `key`, which are written when first asked for. `words` are inputs too."""

        def make(keys: tuple[str, ...], value: Any) -> Expr | None:
            if isinstance(value, str) and value not in words:
                return None
            entry, note = Given(value, words if len(words) > 1 else ()), ".".join((key, *keys))
            return self.inputs.add(", ".join((label, *keys)), entry, format, name="_".join((name, *keys)), note=note)

        if key not in self._settings:
            given = self._given(key)
            given = given if isinstance(given, Varying) else Varying("", given)
            self._settings[key] = Setting(with_cells(given, make))
        return self._settings[key]

    def number(self, key: str, name: str, label: str, format: str = PERCENT) -> Expr:
        """The cell of a setting that is one number."""
        return self.setting(key, name, label, format).get() or ZERO

    def stress(self, name: str, label: str, format: str = PERCENT) -> Expr:
        """The cell of a stress that is in force; or zero."""
        is_in_force = getattr(self.v.params.stress, name)
        return self.number(f"stress.{name}", f"stress_{name}", f"Stress: {label}", format) if is_in_force else ZERO

    def _given(self, key: str) -> Any:
        found: Any = self.v.params
        for part in key.split("."):
            found = None if found is None else getattr(found, part)
        return found
