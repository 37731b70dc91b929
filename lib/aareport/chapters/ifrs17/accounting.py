"""The accounting choices that the IFRS 17 amounts rest on (paragraphs 97 and 117)."""

from aareport.chapters.bases import IFRS17
from aareport.chapters.ifrs17.changes import finance_in_words
from aareport.chapters.steps import Blocks, step
from aareport.exhibits import Column, Exhibit
from aareport.ifrs17.coverage import Coverage
from aareport.ifrs17.eligibility import Eligible
from aareport.ifrs17.settings import Ifrs17
from aareport.ifrs17.value import Ifrs17Liabilities
from aareport.valuation import Valuation
from aareport.words import Words, listed, paragraph, percent, say

_SUBJECTS = {
    "eligibility": say("Premium allocation approach (97(a))"),
    "general_model": say("General model"),
    "financing": say("Interest on remaining coverage (97(b))"),
    "acquisition": say("Acquisition cash flows (97(c))"),
    "discounting": say("Incurred claims (97(b))"),
    "group": say("Group life and health"),
    "investment_components": say("Investment components (85)"),
    "risk_adjustment": say("Change in the risk adjustment (81)"),
    "finance": say("Finance expense (88)"),
}


@step("ifrs17", "params.ifrs17", reporting_basis=IFRS17, is_filed=True)
def choices(v: Valuation, valued: Ifrs17Liabilities, section: Ifrs17) -> Blocks:
    """The choices that the amounts rest on (paragraphs 97 and 117)."""
    chosen = {}
    if v.ifrs17_eligibility and v.ifrs17_eligibility.grounds:
        chosen["eligibility"] = _eligibility(v.ifrs17_eligibility)
    if valued.remaining and len(valued.remaining.general_model):
        lines = listed(valued.remaining.general_model.index)
        chosen["general_model"] = say("The remaining coverage of {lines}, as it was valued elsewhere.", lines=lines)
    if valued.remaining:
        chosen["financing"] = _financing(valued.remaining)
        chosen["acquisition"] = _acquisition(valued.remaining)
    if valued.incurred and valued.group_contracts:
        chosen["discounting"] = say("All P&C claims are discounted, however soon they will be paid.")
    elif valued.incurred:
        chosen["discounting"] = say("All are discounted, however soon they will be paid.")
    if valued.group_contracts:
        chosen["group"] = say(
            "The premium allocation approach. Disability, waiver and survivor benefits in payment are incurred claims. "
            "Claims due and short-term IBNR are not discounted."
        )
    if valued.group is not None and valued.group.index.isin(["deposits", "refunds"]).any():
        chosen["investment_components"] = say(
            "Amounts on deposit are investment components. Experience refunds depend on claims, and are service "
            "expenses."
        )
    if "lic" in valued.totals:
        chosen["risk_adjustment"] = say("All of it is in the service result.")
        where = say("All of it is in profit or loss.")
        if v.ifrs17_oci:
            where = say(
                "On the P&C claims that are projected here, and their reinsurance, profit or loss has the amount at "
                "each accident year’s locked-in rates, and other comprehensive income has the rest. On anything else, "
                "all of it is in profit or loss."
            )
        chosen["finance"] = paragraph([where, finance_in_words(section)])
    yield Exhibit.from_frame(
        "ifrs17.choices",
        say("Choices"),
        {subject: {"choice": choice} for subject, choice in chosen.items()},
        [Column("choice", say("As valued here"), "text")],
        row_header=say("Subject and paragraph"),
        total=False,
        labels=_SUBJECTS,
        first_number=0,
    )


def _eligibility(eligible: Eligible) -> Words:
    """Each ground for the premium allocation approach, after the contracts that rest on it."""
    contracts_by_ground: dict[str, list[str]] = {}
    for (line, kind), (_, ground) in eligible.grounds.items():
        if ground == "onerous":  # the test against the general model shows that too
            ground = "passed"
        contracts = contracts_by_ground.setdefault(ground, [])
        if kind == "issued":
            contracts.append(line)
        else:
            # Translators: An item in a list that comes before a colon.
            contracts.append(say("Reinsurance of {line}", line=line))
    sentences = []
    for ground, contracts in contracts_by_ground.items():
        if len(contracts_by_ground) == 1 and not eligible.blocks:
            sentences.append(_ground_in_words(ground, say("Each line")))
        else:
            sentences.append(_ground_in_words(ground, listed(contracts)))
    if eligible.taken_as_short:
        sentences.append(say("Reinsurance held whose term is not given: taken to be cover of a year or less."))
    return paragraph(sentences)


def _ground_in_words(ground: str, contracts: Words) -> Words:
    if ground == "short":
        return say("{contracts}: cover of a year or less.", contracts=contracts)
    if ground == "passed":
        return say("{contracts}: a test against the general model.", contracts=contracts)
    if ground == "stated":
        return say("{contracts}: the actuary’s own test.", contracts=contracts)
    if ground == "failed":
        return say("{contracts}: the test failed.", contracts=contracts)
    return say("{contracts}: not tested.", contracts=contracts)


def _financing(coverage: Coverage) -> Words:
    """The lines whose remaining coverage accretes interest, with their rates."""
    rates = coverage.lines["financing_rate"]
    financed = [say("{line} at {rate}", line=line, rate=percent(rate)) for line, rate in rates[rates > 0].items()]
    if not financed:
        return say("None.")
    return say("Accreted for {lines_and_rates}.", lines_and_rates=listed(financed))


def _acquisition(coverage: Coverage) -> Words:
    """Whether acquisition cash flows are deferred, and for which lines they are not."""
    deferred = coverage.lines["acquisition_cash_flows"]
    if not deferred.any():
        return say("None are deferred.")
    sentences = [say("Deferred, and amortised over the coverage.")]
    if not deferred.all():
        sentences.append(say("None are deferred for {lines}.", lines=listed(deferred.index[deferred == 0])))
    return paragraph(sentences)
