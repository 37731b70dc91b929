"""Sets two valuations' amounts under the OCI option side by side, to give the period's."""

from aareport.books.oci import NOTHING, OciInEquity, OciOfPeriod, period_in_books
from aareport.books.profit_checks import PeriodChecks
from aareport.context import Context
from aareport.ifrs17.oci import Accumulated, accumulate, changed_curves
from aareport.valuation.parameters.schema import given_at
from aareport.valuation.subjects import Subjects
from aareport.words import accident_years, long_date, say


def oci_of_period(context: Context, prior: Subjects, now: Subjects) -> OciOfPeriod | None:
    """The growth in the accumulated amount. None unless today's valuation takes the option."""
    if not (now.ifrs17_oci and now.oci_in_equity):
        return None
    years = prior.calendar.years_to(now.params.valuation_date)
    opening = _opening(context, prior, now)
    gains, interest = NOTHING, NOTHING
    if opening:
        gains = opening.gains
        interest = opening.interest_until(now.calendar, years)
        _check_curves_stand(context, changed_curves(opening, now.ifrs17_oci, years, prior.calendar.first_future_year))
    opening_tax_rate = now.oci_in_equity.tax_rate
    if prior.tax_rate is not None and now.tax_rate is not None:
        opening_tax_rate = prior.tax_rate
    return OciOfPeriod(
        opening=OciInEquity(gains, opening_tax_rate, in_books=None),
        closing=now.oci_in_equity,
        interest=interest,
        in_books=period_in_books(context, given_at(now.params, "books.oci_option")),
        findings=context.findings,
    )


def _opening(context: Context, prior: Subjects, now: Subjects) -> Accumulated | None:
    """The prior valuation's own amount; or if it did not take the option, its claims on today's locked-in curves."""
    if prior.ifrs17_oci:
        return prior.ifrs17_oci
    if not (prior.ifrs17 and prior.ifrs17.incurred):
        return None
    text = say(
        "The valuation at {date} did not take the OCI option. Its accumulated amount is measured here on today’s "
        "locked-in curves, but the comparative statements are not restated.",
        date=long_date(prior.params.valuation_date),
    )
    context.find("oci.adopted", "warning", text, advice=say("To restate them, give `ifrs17.oci_option` in that year."))
    at_prior_date = Context(prior.calendar, context.amounts_in, context.decimals, context.locate)
    return accumulate(at_prior_date, given_at(now.params, "ifrs17.oci_option"), prior.ifrs17)


def _check_curves_stand(context: Context, changed: list[int]) -> None:
    if changed:
        text = say(
            "The locked-in curve differs from that of the prior valuation for {years}. The effect passes between "
            "profit or loss and other comprehensive income in this period.",
            years=accident_years(changed),
        )
        context.find("oci.curve_changed", "warning", text, advice=say("A curve that is locked in should not change."))


def check_without_option(context: Context, now: Subjects, prior: Subjects | None) -> PeriodChecks:
    """For a valuation that does not take the option: warns if its books, or the prior valuation, do."""
    if given_at(now.params, "books.oci_option"):
        context.no_effect("books.oci_option", say("The OCI option is not taken."))
    if prior and given_at(prior.params, "ifrs17.oci_option"):
        text = say(
            "The valuation at {date} took the OCI option, and this one does not. All the period’s finance expense is "
            "in profit or loss, and the comparative statements are not restated.",
            date=long_date(prior.params.valuation_date),
        )
        context.find("oci.dropped", "warning", text, advice=say("Give `ifrs17.oci_option` in both years, or neither."))
    return PeriodChecks(context.findings)
