"""The labels of the rows whose keys are the report's own names, and not a user's."""

from aareport.ifrs17.coverage import APART
from aareport.ifrs17.group import GROUP
from aareport.ifrs17.group_claims import MODIFIED
from aareport.ifrs17.group_coverage import PAYABLE
from aareport.ifrs17.incurred import FUNDS_WITHHELD, PAID_RECOVERABLE
from aareport.words import say

ROW_LABELS: dict[str, str] = {
    APART: say("Adjustments in no group"),
    FUNDS_WITHHELD: say("Funds withheld"),
    MODIFIED: say("Owing under modified coinsurance"),
    GROUP: say("Group life and health"),
    PAID_RECOVERABLE: say("Recoverable on paid claims"),
    PAYABLE: say("Premiums payable to reinsurers"),
}
