"""The places in a line's section of the appendix: its net claims, its gross claims, and then its liabilities."""

from enum import Enum, auto

_BASES = ("net", "gross", "ceded")


class ClaimsPlace(Enum):
    """The exhibits of a line's claims, in their order. The section has them net, and then again gross and ceded."""

    PAID_TRIANGLE = auto()
    PAID_FACTORS = auto()
    REPORTED_TRIANGLE = auto()
    REPORTED_FACTORS = auto()
    REPORTED_COUNT_TRIANGLE = auto()
    REPORTED_COUNT_FACTORS = auto()
    CLOSED_COUNT_TRIANGLE = auto()
    OPEN_COUNT_TRIANGLE = auto()
    SEVERITY_FACTORS = auto()
    ADJUSTED_PAID_TRIANGLE = auto()
    ADJUSTED_PAID_FACTORS = auto()
    ADJUSTED_REPORTED_TRIANGLE = auto()
    ADJUSTED_REPORTED_FACTORS = auto()
    PAID_TO_CASE_FACTORS = auto()
    CASE_TO_CASE_FACTORS = auto()
    SALVAGE_TRIANGLE = auto()
    SALVAGE_FACTORS = auto()
    ALAE_TRIANGLE = auto()
    ALAE_FACTORS = auto()

    PAID_TO_REPORTED = auto()
    AVERAGE_CASE = auto()
    CLOSURE_RATES = auto()
    OUTLIERS = auto()
    BACK_TEST = auto()

    EXPECTED_LOSS_RATIOS = auto()
    PAID_CAPE_COD = auto()
    REPORTED_CAPE_COD = auto()
    METHODS = auto()
    SELECTIONS = auto()
    SALVAGE = auto()
    ALAE = auto()
    TREATIES = auto()

    IMPLIED = auto()
    IBNR = auto()
    STANDARD_ERRORS = auto()
    ACTUAL_EXPECTED = auto()

    def order(self, basis: str) -> int:
        """The `line_order` of the exhibit on the `net`, the `gross` or the `ceded` basis."""
        return _BASES.index(basis) * len(ClaimsPlace) + self.value


class LiabilityPlace(Enum):
    """The exhibits of a line's liabilities, in their order."""

    NET_PAYMENTS = auto()
    GROSS = auto()
    CEDED = auto()
    NET = auto()
    INCURRED_CLAIMS = auto()
    REINSURANCE_HELD = auto()

    def order(self) -> int:
        """The `line_order` of the exhibit, which follows all those of the claims."""
        return len(_BASES) * len(ClaimsPlace) + self.value
