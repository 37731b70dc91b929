"""Group life and health liabilities, following the CIA's educational note 210034."""

from aareport.chapters.group.benefits import aso, deposits, due, future, ibnr, incidence, stop_loss
from aareport.chapters.group.data_checks import data_checks
from aareport.chapters.group.disability import ltd
from aareport.chapters.group.emergence import ibnr_test
from aareport.chapters.group.insured import active_lives, creditor, insured, paid_up
from aareport.chapters.group.life import annuities, survivors, tpd, waiver
from aareport.chapters.group.lives_movement import lives_movement
from aareport.chapters.group.movements import past_service
from aareport.chapters.group.refunds import refunds
from aareport.chapters.group.results import dac, findings, reinsurance, scenarios, summary, tax
from aareport.chapters.group.runoff import adequacy
from aareport.chapters.group.study import study
from aareport.chapters.group.waiver_study import waiver_study
from aareport.chapters.worked.claimant import case, worked_example

STEPS = (
    summary,
    ltd,
    worked_example,
    study,
    adequacy,
    ibnr_test,
    lives_movement,
    waiver,
    waiver_study,
    survivors,
    tpd,
    annuities,
    due,
    ibnr,
    future,
    incidence,
    paid_up,
    creditor,
    active_lives,
    refunds,
    scenarios,
    deposits,
    aso,
    stop_loss,
    dac,
    reinsurance,
    past_service,
    tax,
    data_checks,
    findings,
)
__all__ = ["STEPS", "case", "insured"]
