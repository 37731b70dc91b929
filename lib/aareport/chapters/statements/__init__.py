"""The financial statements."""

from aareport.chapters.statements.by_line import ratios, result_by_line
from aareport.chapters.statements.equity import changes_in_equity
from aareport.chapters.statements.ledger import journal_entries, period_entry, trial_balance
from aareport.chapters.statements.oci import oci_option
from aareport.chapters.statements.position import financial_position
from aareport.chapters.statements.profit import profit_or_loss

STEPS = (
    financial_position,
    profit_or_loss,
    oci_option,
    result_by_line,
    changes_in_equity,
    ratios,
    period_entry,
    journal_entries,
    trial_balance,
)
