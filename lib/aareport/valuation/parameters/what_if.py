"""The grids and the goals that a report shows with its sensitivities."""

from aareport.inputs.settings import Section, Text


class GridSettings(Section):
    """A [grid](what-if.md#in-the-report) of one result, as `aareport grid` gives it. Its name is its title."""

    rows: Text
    """A setting and its values, such as `stress.rate=-1%,0,1%`."""
    columns: Text = ""
    """A second setting and its values. Default: one column."""
    show: Text
    """The result: `exhibit/row/column`, or a headline's key."""


class GoalSettings(Section):
    """A [goal](what-if.md#in-the-report), as `aareport solve` seeks it. Its name is its title."""

    vary: Text
    """The setting to solve for, such as `stress.unpaid_claims`."""
    until: Text
    """A result and its target, such as `capital_ratio=150%`."""
