"""Lives whose benefits turn on mortality by age."""

from dataclasses import dataclass

from aareport.context import Context
from aareport.finance.dates import Ints
from aareport.group.census import Census
from aareport.group.common import Estimates
from aareport.group.life_settings import Annuities, Dependants, Mortal
from aareport.group.projection import Decrement
from aareport.group.tables.by_age import Mortality, by_age
from aareport.group.tables.improvement import improvement_of


@dataclass(frozen=True, eq=False)
class RatedLives:
    """A census, with its mortality."""

    census: Census
    months: Ints
    """The months for which each life is projected."""
    mortality: Mortality
    margin: float
    """The share by which the margin raises mortality; below zero for annuities."""

    def deaths(self, stress: float) -> Estimates[Decrement]:
        """The monthly rates of death under a stress, without and with the margin."""
        return Estimates(
            best_estimate=self.mortality.monthly(1 + stress),
            with_margins=self.mortality.monthly((1 + stress) * (1 + self.margin)),
        )


def rated(
    context: Context, section: Mortal | Dependants | Annuities, key: str, census: Census, months: Ints, margin: float
) -> RatedLives:
    """Some lives that are projected for `months`, with the mortality of the section at `key`."""
    table = context.need(section.mortality, f"{key}.mortality", "some payments depend on a life")
    improvement = improvement_of(context, section.improvement, f"{key}.improvement", census)
    return RatedLives(census, months, by_age(context, table, census, months, improvement), margin)
