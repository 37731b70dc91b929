"""The places, in a report on the basis of IFRS 17, for what only the actuary can write; and its capital chapter."""

from aareport.capital.pages.ifrs17_margin import RateRisk
from aareport.chapters.ifrs17.changes import rate_risk
from aareport.chapters.steps import Blocks, Step, by_severity, step
from aareport.exhibits.prose import Slot
from aareport.valuation import Valuation


def _place(name: str, subject: str) -> Step:
    def blocks(v: Valuation) -> Blocks:
        yield Slot(name, subject)

    blocks.__name__ = blocks.__qualname__ = name
    blocks.__doc__ = f"The place for the actuary's text on {subject}, {name}.md."
    return step()(blocks)


actuary = _place("actuary", "the Appointed Actuary’s appointment and the peer review")
developments = _place(
    "developments", "the changes in the company, its setting and the methods that affect the valuation"
)
experience = _place("experience", "how actual experience differed from that expected, and why")
methodology = _place("methodology", "the methods, and why they were chosen")
accounting = _place("accounting", "the accounting policies that bear on the valuation")
assumptions = _place("assumptions", "how the assumptions were set")
reliance = _place("reliance", "the reliance placed on others")
capital = _place("capital", "the calculations for the capital test")


@step("ifrs17_rate_risk")
def interest_rate(v: Valuation, risk: RateRisk) -> Blocks:
    """The durations of the IFRS 17 balances, and the margin for interest rate risk."""
    yield from rate_risk(v, risk)


@step("ifrs17_rate_risk")
def findings(v: Valuation, risk: RateRisk) -> Blocks:
    """What the checks found in the assets and the margin, most severe first."""
    yield from by_severity([*(v.assets.findings if v.assets else ()), *risk.findings])
