"""When the future costs of reinsurance are paid (Discounting, section 3.2)."""

from typing import NamedTuple

from aareport.finance import Curve, Floats, present_value
from aareport.inputs.tables import Table
from aareport.premium.liabilities import Cells
from aareport.words import percent


class CostPayments(NamedTuple):
    """The shares in which one line's cost is paid, and the years from the valuation date to each."""

    shares: Floats
    times: Floats

    def factor(self, rate: Curve) -> float:
        """The present value of 1 of the cost."""
        return float(present_value(self.shares, self.times, rate))


def cost_payments(table: Table | None, lines: Cells) -> dict[str, CostPayments]:
    """For each line that has a cost of reinsurance: its own rows, or else those with no line."""
    if table is None:
        return {}
    rows = table.frame
    is_unknown = rows["line"].notna() & ~rows["line"].isin(lines["line"])
    table.refuse(is_unknown, "line", "'{line}' is not in `premium.lines`")
    payments = {}
    for line in lines["line"][lines["reinsurance_cost"] > 0]:
        of_line = rows[rows["line"] == line]
        if of_line.empty:
            of_line = rows[rows["line"].isna()]
        if of_line.empty:
            raise table.error(f"{line} has a `reinsurance_cost`; expected rows for it, or rows with no line")
        total = of_line["share"].sum()
        if abs(total - 1) > 1e-6:
            raise table.error(
                f"the shares for {line} add to {percent(total)}; expected 100%", of_line.index[-1], "share"
            )
        of_line = of_line.sort_values("month")
        payments[line] = CostPayments(of_line["share"].to_numpy(float), of_line["month"].to_numpy(float) / 12)
    return payments
