"""The findings that P&C contracts and group life and health have in common."""

from aareport.context import Context
from aareport.words import say


def report_onerous(context: Context, contract_group: str, loss_component: float) -> None:
    """Warns of a group of contracts that has a loss component."""
    if loss_component > 0:
        text = say(
            "Under IFRS 17, {name} is onerous, with a loss component of {amount}.",
            name=contract_group,
            amount=context.money(loss_component),
        )
        context.find("ifrs17.onerous", "warning", text, contract_group, amount=loss_component)


def report_no_allowance(context: Context) -> None:
    """Warns that there is reinsurance, but no setting for the reinsurers' non-performance."""
    text = say("No allowance is made for non-performance by reinsurers.")
    advice = say("Set ifrs17.non_performance, which may be 0.")
    context.find("ifrs17.non_performance", "warning", text, advice=advice)
