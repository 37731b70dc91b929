"""Gathers what a parameter set says of its reinsurers, which it may say in only one section."""

from aareport.context import Context
from aareport.ifrs17.reinsurer_shares import Stated
from aareport.reserving.programme import Programme
from aareport.reserving.reinsurers import ReinsurerShares
from aareport.valuation.parameters.settings import Params


def stated_reinsurers(context: Context, params: Params, treaties: Programme | None, shares: ReinsurerShares) -> Stated:
    """The tables of `ifrs17`, or else those of `capital`, with the reinsurers of the treaties."""
    in_treaties: tuple[str, ...] = ()
    if treaties:
        in_treaties = tuple(dict.fromkeys(name for treaty in treaties.treaties for name, _ in treaty.reinsurers))
    ifrs17 = params.ifrs17
    capital = params.capital
    is_in_capital = capital is not None and bool(capital.reinsurers or capital.collateral)
    if ifrs17 and (ifrs17.reinsurers or ifrs17.collateral):
        if is_in_capital:
            message = "the reinsurers and their collateral are also given in `ifrs17`; expected them only there"
            raise context.error("capital.reinsurers", message)
        context.need(ifrs17.reinsurers, "ifrs17.reinsurers", "expected it with `ifrs17.collateral`")
        return Stated(ifrs17.reinsurers, ifrs17.collateral, "ifrs17", in_treaties, shares)
    if capital and is_in_capital:
        return Stated(capital.reinsurers, capital.collateral, "capital", in_treaties, shares)
    return Stated(None, None, "ifrs17", in_treaties, shares)
