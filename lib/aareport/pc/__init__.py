"""Property and casualty calculations. No I/O and no formatting."""

from aareport.pc.claims import ClaimAssumptions, ClaimFlows, value_claims
from aareport.pc.development import average_factors, mack, ultimates
from aareport.pc.earning import Earning, FutureClaims
from aareport.pc.patterns import Pattern
from aareport.pc.triangles import Triangle

__all__ = [
    "ClaimAssumptions",
    "ClaimFlows",
    "Earning",
    "FutureClaims",
    "Pattern",
    "Triangle",
    "average_factors",
    "mack",
    "ultimates",
    "value_claims",
]
