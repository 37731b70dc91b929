"""Tax values (section 12)."""

import numpy as np
import pandas as pd

from aareport.context import Context
from aareport.group.calm_settings import Tax
from aareport.group.common import Benefit, require
from aareport.group.future_settings import Ibnr


def value_tax(_: Context, section: Tax, benefits: dict[str, Benefit], ibnr: Ibnr | None) -> pd.DataFrame:
    """The gross liabilities whose `tax` value differs from their `statement` value (section 12)."""
    rows = {}
    if "ltd" in benefits:
        liability = benefits["ltd"].total()
        rows["ltd"] = {"statement": liability, "tax": liability * section.health_share}
    if ibnr:
        require(ibnr.benefits, True, ["health"], "the tax value")
        estimates = benefits["ibnr"].rows
        is_health = estimates["health"].to_numpy(dtype=bool)
        liability = estimates["with_margins"].to_numpy()[is_health].sum()
        rows["ibnr"] = {"statement": liability, "tax": liability * section.health_share}
    if "refunds" in benefits:
        refunds = benefits["refunds"]
        cfr_limits = section.cfr_limit * refunds.rows["annual_premium"].to_numpy()
        deductible_cfr = np.minimum(refunds.rows["cfr"].to_numpy(), cfr_limits).sum()
        rows["cfr"] = {"statement": refunds.total("cfr"), "tax": deductible_cfr}
        rows["refunds"] = {"statement": refunds.total() - refunds.total("cfr"), "tax": refunds.total("accrued")}
    return pd.DataFrame.from_dict(rows, "index", columns=["statement", "tax"])
