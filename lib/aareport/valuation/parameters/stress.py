"""Changes to test."""

from collections.abc import Iterable
from dataclasses import replace
from typing import Annotated, Any, Self

from pydantic import model_validator

from aareport.assets.market_change import MarketChange
from aareport.inputs import kinds
from aareport.inputs.about import About
from aareport.inputs.kinds import name_key
from aareport.inputs.settings import Reader, Section, one, several, varying
from aareport.inputs.sources import Reading
from aareport.inputs.tree import Keys
from aareport.inputs.varying import Varying
from aareport.words import say

OF_GROUP = ("mortality", "inflation", "expenses")
"""These could be taken to reach P&C, and do not."""
BY_LINE = ("payment_delay", "loss_ratio", "unpaid_claims")
"""These may differ by line."""
OF_EVERY_LINE = ("rate", "terminations", *OF_GROUP)
"""These change the liabilities, and cannot be kept to one line."""
OF_ASSETS = ("equities", "spreads")
"""These move no liability."""
SIZES = (*BY_LINE, *OF_EVERY_LINE, *OF_ASSETS)
_WITH_NO_LINE = ("assets", "books", "capital", "mct")
"""The sections that are plainly of the whole company, so that `set` may change them beside `line`."""

_RELATIVE = kinds.Numeric("a change such as -10%", -1, 10, 1).usually(-1, 2)
_Relative = Annotated[float, one(_RELATIVE)]


def _one_or_by_line(kind: kinds.Kind) -> Reader:
    """A plain number for every line, or else values by line."""
    by_line = varying(kind, "line")

    def read(node: Any, reading: Reading) -> float | Varying[float]:
        if isinstance(node, dict):
            return by_line.read(node, reading)
        return one(kind).read(node, reading)

    return replace(by_line, read=read)


_Delay = Annotated[
    float | Varying[float],
    _one_or_by_line(kinds.Numeric("a number of years from 0 to 20", 0, 20).usually(unit="years")),
]
_RelativeByLine = Annotated[float | Varying[float], _one_or_by_line(_RELATIVE)]


def _change_in(what: str) -> kinds.Numeric:
    """Up to ten points either way."""
    return kinds.Numeric(f"a change in {what} such as 1%", -0.1, 0.1, 0.1).usually()


class Stress(Section):
    """[Changes applied on top of the assumptions](what-if.md#sensitivities). `sensitivities` names sets of them."""

    rate: Annotated[
        float,
        one(_change_in("rates")),
        About(say("Change in interest rates")),
    ] = 0.0
    """Added to every discount rate, given or derived, and to the market yield of the assets."""
    payment_delay: Annotated[_Delay, About(say("Years of delay in claim payments"))] = 0.0
    """Years by which every P&C claim payment is later."""
    loss_ratio: Annotated[_RelativeByLine, About(say("Addition to loss ratios"))] = 0.0
    """Points added to the loss ratios of the premium liabilities."""
    unpaid_claims: Annotated[_RelativeByLine, About(say("Change in unpaid claims"))] = 0.0
    """A change in unpaid claims, as a share of them."""
    line: Annotated[tuple[str, ...], several(kinds.LINE)] = ()
    """The only lines that `payment_delay`, `loss_ratio` and `unpaid_claims` change. Default: every line."""
    terminations: Annotated[_Relative, About(say("Change in termination rates"))] = 0.0
    """A change in the termination and recovery rates of disabled lives, as a share of them."""
    mortality: Annotated[_Relative, About(say("Change in death rates"))] = 0.0
    """A change in the death rates of every group benefit that is valued life by life but LTD, as a share of them."""
    inflation: Annotated[
        float,
        one(_change_in("inflation")),
        About(say("Addition to group inflation")),
    ] = 0.0
    """Added to `group.inflation`."""
    expenses: Annotated[_Relative, About(say("Change in group expenses"))] = 0.0
    """A change in the expenses of group benefits, as a share of them."""
    equities: Annotated[_Relative, About(say("Change in share prices"))] = 0.0
    """A change in the value of the common shares held, as a share of it."""
    spreads: Annotated[
        float,
        one(_change_in("spreads")),
        About(say("Change in credit spreads")),
    ] = 0.0
    """Added to the market yield of the assets that no government owes. It moves no liability."""

    @model_validator(mode="after")
    def _check_line(self) -> Self:
        if not self.line:
            return self
        for name in OF_EVERY_LINE:
            if name in self.model_fields_set:
                raise ValueError(
                    f"`{name}` cannot be kept to a `line`; expected it without one, or that line's or benefit's own "
                    "setting under `set`"
                )
        if self.model_fields_set.isdisjoint(BY_LINE):
            raise ValueError("`line` changes nothing alone; expected `unpaid_claims`, `loss_ratio` or `payment_delay`")
        for name in BY_LINE:
            if isinstance(getattr(self, name), Varying):
                raise ValueError(f"`{name}` is given by line; expected that or `line`, and not both")
        return self

    def of_line(self, name: str, line: str) -> float:
        """The size of one of BY_LINE for a line. It is nothing for a line that the stress leaves out."""
        if self.line and name_key(line) not in map(name_key, self.line):
            return 0.0
        size = getattr(self, name)
        if isinstance(size, Varying):
            return size.get(line) or 0.0
        return size

    def by_line(self, name: str, lines: Iterable[str]) -> dict[str, float]:
        """The size of one of BY_LINE for each of some lines."""
        return {line: self.of_line(name, line) for line in lines}

    def differs_by_line(self, name: str) -> bool:
        """Whether a change is in force, and names lines."""
        return name in BY_LINE and self.has(name) and bool(self.line or isinstance(getattr(self, name), Varying))

    def has(self, *names: str) -> bool:
        """Whether any of these changes is in force, for any line."""
        for name in names:
            size = getattr(self, name)
            if isinstance(size, Varying):
                size = any(size.values())
            if size:
                return True
        return False

    @property
    def is_applied(self) -> bool:
        """Whether it changes anything."""
        return self.has(*SIZES)

    @property
    def market(self) -> MarketChange:
        """The changes that reach the assets."""
        return MarketChange(rate=self.rate, spreads=self.spreads, equities=self.equities)

    def plus(self, other: "Stress", lines: Iterable[str]) -> "Stress":
        """Both stresses at once, on these lines. Their sizes are added."""
        sizes: dict[str, Any] = {}
        for name in SIZES:
            if name in BY_LINE and (self.differs_by_line(name) or other.differs_by_line(name)):
                totals = {line: self.of_line(name, line) + other.of_line(name, line) for line in lines}
                sizes[name] = Varying.of_lines(totals)
            elif self.has(name) or other.has(name):
                sizes[name] = sum(getattr(stress, name) for stress in (self, other) if stress.has(name))
        return Stress().model_copy(update=sizes)


def _settings_to_set(node: Any, _: Reading) -> Keys:
    """The keys and values as they are written. They are read once they are laid over the parameter set."""
    if not (isinstance(node, Keys) and node):
        raise ValueError(f"expected {_TO_SET}")
    return node


_TO_SET = "a mapping from settings to their values, such as `{claims.tail: 1.1}`"


class Sensitivity(Stress):
    """Under each name: [what one sensitivity or scenario changes](what-if.md#sensitivities)."""

    set: Annotated[Keys | None, Reader(_settings_to_set, _TO_SET, {"type": "object"})] = None
    """Any settings, with the values that `--set` takes. The other changes are made on top of them."""

    @model_validator(mode="after")
    def _check_set_beside_line(self) -> Self:
        if not (self.line and self.set):
            return self
        lines = {name_key(line) for line in self.line}
        for key in self.set:
            section, *names = (name.strip() for name in key.split("."))
            if section not in _WITH_NO_LINE and lines.isdisjoint(map(name_key, names)):
                raise ValueError(
                    f"`line` does not keep `{key}` under `set` to that line; expected the line in the key, as in "
                    f"`claims.tail.{self.line[0]}`, or else no `line` and the other changes by line, as in "
                    f"`unpaid_claims: {{{self.line[0]}: 10%}}`"
                )
        return self
