"""Settings for the reasonableness checks, and the actuary's answers to findings."""

from typing import Annotated

from aareport.inputs import kinds
from aareport.inputs.settings import Margin, Section, Share, Spread, one, several, table
from aareport.inputs.tables import Field, sparse

EVERY_SUBJECT = "all"
ANSWERS = table(
    Field("code", kinds.TEXT, "As `aareport check` prints it."),
    sparse("subject", kinds.TEXT, f"The same, where it prints one; or `{EVERY_SUBJECT}`."),
    Field("answer", kinds.TEXT, "The report prints it after the finding."),
    sparse(
        "amount",
        kinds.Numeric("an amount", is_limit=True),
        "That of the finding when it was answered, by which [the answer lapses](checks.md#when-an-answer-lapses).",
    ),
    key="code subject amount",
)
_Times = Annotated[float, one(kinds.Numeric("a multiple of 1 or more", 1))]
_Rates = Annotated[tuple[float, float], several(kinds.RATE, 2)]
_Dollars = Annotated[tuple[float, float], several(kinds.SIZE, 2)]


class Checks(Section):
    """Thresholds of the [reasonableness checks](checks.md). A range is its lowest and highest. They move no figure."""

    unit_ratio: _Times = 100.0
    """How many times their usual ratio two amounts may be apart, before they are taken to be in different units."""
    rates: _Rates = (-0.02, 0.12)
    """Interest rates and inflation."""
    least_rate: Spread = 0.001
    """A valuation rate above zero but below this is taken to have been divided by 100 twice."""
    trends: _Rates = (-0.1, 0.15)
    """Yearly trends in loss ratios, and indexation."""
    largest_spread: Spread = 0.02
    """Investment expenses, illiquidity premiums and borrowing spreads."""
    largest_load: Margin = 0.25
    """Loads for unallocated adjustment expenses and maintenance, the cost of capital, and non-performance."""
    largest_margin: Margin = 0.5
    """Margins on group benefits, and risk adjustments given as margins."""
    table_factors: Annotated[tuple[float, float], several(kinds.Numeric("a factor such as 25%", 0, 100, 100), 2)] = (
        0.25,
        4.0,
    )
    """Factors on tables of terminations, deaths and recoveries."""
    terminations: Annotated[tuple[float, float], several(kinds.SHARE, 2)] = (0.01, 0.75)
    """The median yearly rate in a table of LTD terminations."""
    loss_ratios: Annotated[tuple[float, float], several(kinds.RATIO, 2)] = (0.15, 2.5)
    """Selected and derived loss ratios."""
    cvs: Annotated[tuple[float, float], several(kinds.RATIO, 2)] = (0.01, 0.6)
    """Coefficients of variation for the risk adjustment."""
    largest_tail: _Times = 3.0
    """Tail factors."""
    factor_ratio: _Times = 2.0
    """How many times the largest link ratio at its age a selected factor may be, or what fraction of the smallest."""
    selection_ratio: _Times = 2.0
    """How many times the highest method's ultimate a given one may be, or what fraction of the lowest."""
    premium_ratio: _Times = 5.0
    """How many times larger or smaller than its neighbours' a year's earned premium may be."""
    share_gap: Share = 0.3
    """How far a share that is ceded may be from the one that the data shows, or from the prior valuation's.

    It is also how far a loss ratio may be from the prior valuation's.
    """
    retention_ratio: _Times = 10.0
    """How many times a retention may be above the largest claim, or below a census's median benefit.

    It may be below the smallest large claim by the square of this.
    """
    balance_ratio: _Times = 1.25
    """How many times larger or smaller than liabilities plus capital the assets of the capital test may be."""
    monthly_benefit: _Dollars = (200.0, 12_000.0)
    """The median monthly benefit of a census, in dollars."""
    face_amount: _Dollars = (1000.0, 1_000_000.0)
    """The median face amount or loan balance, in dollars."""
    least_fall: Share = 0.1
    """The fall from one age to the next that true increments show somewhere, and cumulative amounts seldom do."""
    below_reported: Share = 0.1
    """How far an ultimate may lie below reported claims, as a share of them."""
    least_effect: Share = 0.02
    """A gap is passed over if it is less than this share of unpaid claims, or of the amount that it is set beside."""
    benefit_ratio: _Times = 2.5
    """How many times larger or smaller than in the prior census a life's benefit may be."""
    date_change: Annotated[int, one(kinds.whole(0, 50_000))] = 31
    """By how many days a life's date of birth or of disability may differ from that in the prior census."""
    prior_ratio: _Times = 3.0
    """How many times larger or smaller than in the prior valuation a liability may be."""
    input_ratio: _Times = 7.0
    """How many times larger or smaller than in the prior valuation any one input may be."""
    cell_ratio: _Times = 5.0
    """How many times larger or smaller a cell of a triangle may be than the other accident years suggest."""
    prior_rate_change: Spread = 0.03
    """The change in a discount rate since the prior valuation."""
    restated: Share = 0.02
    """The change in what the prior valuation's triangles showed as paid, as a share of it."""
