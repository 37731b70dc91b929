"""Who set each item that the actuary did not, and whether the actuary takes responsibility for it."""

from aareport.inputs import kinds
from aareport.inputs.settings import table
from aareport.inputs.tables import Field, sparse

OTHERS_WORK = table(
    Field("item", kinds.TEXT, "Such as the discount rate, the grouping of contracts, or a line of `claims.external`."),
    Field("set_by", kinds.TEXT, "A department, a committee or another actuary."),
    Field("responsible", kinds.YES_NO, "Whether the actuary takes responsibility for it."),
    sparse("review", kinds.TEXT, "What the actuary did to judge it."),
    key="item",
)
