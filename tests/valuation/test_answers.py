"""Answers that lapse, and `check --strict`. The liability is 1,000 exactly, so each gap is known."""

import json
from dataclasses import replace
from unittest import mock

import pytest

import aareport
import support
from aareport.valuation.answers import is_at_stake, lapse_since, read_answers
from aareport.valuation.model import Valuation
from aareport.valuation.parameters.snapshot import snapshot

COMPANY = """
company: Acme
valuation_date: 2025-12-31
materiality: 50
group:
  rate: 4%
  due: {Health: 1000}
opinion: {carried: {KEY: CARRIED}}
"""
ANSWER = {"code": "opinion.material", "subject": "KEY", "answer": "Prudence, à dessein."}
KEY = "gross_group"


@pytest.fixture
def written(tmp_path):
    def write(carried, *answers):
        text = COMPANY.replace("CARRIED", str(carried))
        if answers:
            text += f"answers: {support.flow(answers)}\n"
        (tmp_path / "params.yaml").write_text(text.replace("KEY", KEY), encoding="utf-8")
        return tmp_path / "params.yaml"

    return write


def carried(amount):
    return f"opinion.carried.{KEY}={amount}"


def gap_of(findings):
    return next(finding for finding in findings if finding.code == "opinion.material")


def lapsed(findings):
    return [finding for finding in findings if finding.code == "answers.lapsed" and KEY in finding.subject]


CASES = [(1200, ""), (1250, ""), (1060, ""), (1251, "grown by more"), (900, "changed sign")]


def check_outcome(findings, why):
    assert gap_of(findings).answer == ("" if why else ANSWER["answer"])
    assert [why in finding.text and "$200" in finding.text for finding in lapsed(findings)] == [True] * bool(why)
    assert not any(finding.code == "answers.unmatched" for finding in findings)
    assert any(ANSWER["answer"] in finding.wording for finding in findings) == (not why)


@pytest.mark.parametrize(("now", "why"), CASES)
def test_an_answer_lapses_from_the_amount_that_it_states(written, now, why):
    v = aareport.load(written(now, ANSWER | {"amount": 200}))
    assert gap_of(v.findings).amount == now - 1000
    check_outcome(v.findings, why)
    assert v.as_reported(gap_of(v.opinion.findings)).answer == gap_of(v.findings).answer


@pytest.mark.parametrize("subject", ["KEY", "all"])
@pytest.mark.parametrize(("now", "why"), CASES)
def test_an_answer_with_no_amount_lapses_from_the_finding_before_the_overrides(written, now, why, subject):
    path = written(1200, ANSWER | {"subject": subject})
    by_steps = aareport.load(path).what_if(carried(1240)).what_if(carried(now))
    for v in (aareport.load(path, [carried(now)]), by_steps):
        check_outcome(v.findings, why)
        assert v.as_reported(gap_of(v.opinion.findings)).answer == gap_of(v.findings).answer


@pytest.mark.parametrize(("now", "why"), CASES)
def test_an_answer_with_no_amount_lapses_from_a_baseline(written, now, why):
    baseline = aareport.load(written(1200, ANSWER)).findings
    v = aareport.load(written(now, ANSWER))
    assert gap_of(v.findings).answer  # alone, it cannot know
    check_outcome(lapse_since(baseline, v.findings, v.params), why)


def test_an_answer_that_is_renewed_or_has_no_recorded_amount_stands_against_a_baseline(written):
    baseline = aareport.load(written(1200, ANSWER)).findings
    for answer in (ANSWER | {"amount": -100}, ANSWER | {"answer": "Other words."}):
        v = aareport.load(written(900, answer))
        assert lapse_since(baseline, v.findings, v.params) == v.findings
        assert gap_of(v.findings).answer
    v = aareport.load(written(900, ANSWER))
    assert lapse_since([replace(finding, amount=None) for finding in baseline], v.findings, v.params) == v.findings


def test_an_answer_given_as_an_override_is_for_the_valuation_as_loaded(written):
    answers = f"answers={support.flow([ANSWER])}".replace("KEY", KEY)
    v = aareport.load(written(900), [answers, carried(1200)])
    check_outcome(v.findings, "")
    check_outcome(v.what_if(carried(900)).findings, "changed sign")


def test_the_parameter_set_is_valued_again_only_when_an_answer_is_at_stake(written):
    with mock.patch.object(Valuation, "_read_again", side_effect=AssertionError):
        check_outcome(aareport.load(written(1200, ANSWER | {"amount": 200}), [carried(900)]).findings, "changed sign")
        assert not gap_of(aareport.load(written(1200), [carried(900)]).findings).answer


def test_overrides_may_mend_a_parameter_set_that_cannot_be_valued(written):
    check_outcome(aareport.load(written("lots", ANSWER), [carried(1200)]).findings, "")


def test_a_run_built_with_overrides_keeps_the_lapse(written, tmp_path):
    v = aareport.load(written(1200, ANSWER), [carried(900)]).with_lapses_stated()
    snapshot(v.inputs).write(tmp_path / "inputs")
    check_outcome(aareport.load(tmp_path / "inputs" / "params.yaml").findings, "changed sign")


def test_a_lapsed_answer_does_not_give_way_to_one_for_every_subject(written):
    for_all = ANSWER | {"subject": "all", "answer": "Any."}
    check_outcome(aareport.load(written(900, for_all, ANSWER | {"amount": 200})).findings, "changed sign")


def test_of_two_rows_the_one_that_holds_answers(written):
    path = written(900, ANSWER | {"amount": 200}, ANSWER | {"amount": -100, "answer": "Short."})
    assert gap_of(aareport.load(path).findings).answer == "Short."


def test_an_amount_for_a_finding_that_has_none_draws_a_notice(written):
    v = aareport.load(written(1000, {"code": "stress.applied", "amount": 5, "answer": "Meant."}), ["stress.rate=1%"])
    assert [finding.severity for finding in v.findings if finding.code.startswith("answers.")] == ["notice"]


@pytest.mark.parametrize("now", [1200, 900, 949.6])
def test_check_fails_strictly_until_its_row_is_copied(written, now):
    path = written(now)
    plain, strict = support.aareport("check", path), support.aareport("check", path, "--strict")
    assert (plain.returncode, strict.returncode) == (0, 1)
    assert "no problems" not in plain.stderr + strict.stderr
    rows = [line for line in plain.stderr.splitlines() if line.startswith("  - {")]
    assert f"subject: {json.dumps(KEY)}, amount: {now - 1000:g}, answer: }}" in "".join(rows)

    with_rows = path.read_text(encoding="utf-8") + "answers:\n" + "\n".join(rows) + "\n"
    path.write_text(with_rows, encoding="utf-8")
    assert support.aareport("check", path).returncode == 2  # an answer must be written
    path.write_text(with_rows.replace("answer: }", "answer: Known.}"), encoding="utf-8")
    done = support.aareport("check", path, "--strict")
    assert done.returncode == 0
    assert "no problems" in done.stderr
    assert support.aareport("check", path, "--strict", "--set", carried(2000 - now)).returncode == 1


def test_the_examples_answer_for_a_fall_is_not_printed_under_a_rise():
    v = aareport.load(support.ROOT / "params" / "example" / "ifrs17.yaml")
    assert not any(
        finding.needs_answer or is_at_stake(finding, read_answers(v.params.answers)) for finding in v.findings
    )
    rise = next(finding for finding in v.what_if("claims.tail=1.10").findings if finding.code == "runoff.material")
    assert "rose by" in rise.text
    assert rise.needs_answer
