"""The report's front matter."""

from aareport.chapters.steps import Blocks, step
from aareport.exhibits import Text
from aareport.exhibits.formats import MONTHS, long_date
from aareport.valuation import Valuation

_UNITS = {1: "dollars", 1000: "thousands of dollars", 1_000_000: "millions of dollars"}


@step()
def scope(v: Valuation) -> Blocks:
    yield Text(
        f"This report values the policy liabilities of {v.params.company} at {long_date(v.params.valuation_date)}. "
        f"The company’s financial year ends in {MONTHS[v.calendar.year_end_month - 1]}. "
        f"Amounts in exhibits are in {_UNITS[v.params.amounts_in]}."
    )


STEPS = (scope,)
