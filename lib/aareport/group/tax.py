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
        cfr = refunds.total("cfr")
        rows["cfr"] = {"statement": cfr, "tax": cfr - cfr_over_limit(section, refunds)}
        accrued = refunds.total("accrued") - refunds.total("accrued_retro")
        rows["refunds"] = {"statement": refunds.total() - cfr, "tax": accrued}
    return pd.DataFrame.from_dict(rows, "index", columns=["statement", "tax"])


def cfr_over_limit(section: Tax, refunds: Benefit) -> float:
    """The part of the claims fluctuation reserves that is not deductible."""
    limits = section.cfr_limit * refunds.rows["annual_premium"].to_numpy()
    return float(np.maximum(refunds.rows["cfr"].to_numpy() - limits, 0).sum())
