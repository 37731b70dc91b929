"""What must not change a valuation, and what must add up in it, tried on small companies that are drawn at random."""

import copy
import json
import math
import random
import re
from collections import Counter

import pytest
from pytest import approx

import aareport
from support import BASE
from valuation.random_companies import AMOUNTS, LINES, YEAR, Features, any_company

COMPANIES = [
    Features("notes", "net_triangles", "volume", alae="ratio"),
    Features("notes", "stop_loss", "geometric", alae="additive_ratio"),
    Features("notes", "quota_share", "simple", derives_loss_ratio=True),
    Features("ifrs17", "stop_loss", "medial", alae="chain_ladder"),
    Features("ifrs17", "net_triangles", "geometric", derives_loss_ratio=True),
]
NEW_NAMES = {"Auto": "Zèbre & fils", "Home": "Aviation 2"}  # they sort the other way round


def same(figures):
    return approx(figures, rel=1e-8, abs=1e-6)


class Company:
    """One company with an unchanged prior year, valued in full, and the means to value others like it."""

    def __init__(self, seed, folder, value_file):
        self.features = COMPANIES[seed]
        self.folder = folder
        self.value_file = value_file
        self.params = any_company(seed, self.features)
        self.prior = any_company(seed, self.features, YEAR - 1)
        self.valued = self.value(self.params, self.prior)
        self.headlines = self.valued.v.headlines

    def value(self, params, prior):
        return self.value_file(self._written(params, prior))

    def load(self, params, prior=None, overrides=()):
        return aareport.load(self._written(params, prior), overrides)

    def _written(self, params, prior):
        if prior:
            (self.folder / "prior.yaml").write_text(as_yaml(prior), encoding="utf-8")
            params = params | {"prior_year": "prior.yaml"}
        (self.folder / "params.yaml").write_text(as_yaml(params), encoding="utf-8")
        return self.folder / "params.yaml"


def as_yaml(params):
    sections = {key: value for key, value in (BASE | params).items() if value is not None}
    return json.dumps(sections, ensure_ascii=False, indent=1)


@pytest.fixture(scope="module", params=range(len(COMPANIES)))
def company(request, tmp_path_factory, value_file):
    return Company(request.param, tmp_path_factory.mktemp("company"), value_file)


def shuffled(node, chance):
    """With the keys of every mapping, and the rows of every table, in another order."""
    if isinstance(node, dict):
        return {key: shuffled(node[key], chance) for key in chance.sample(list(node), len(node))}
    if isinstance(node, list):
        return [shuffled(row, chance) for row in chance.sample(node, len(node))]
    return node


def renamed(node):
    text = json.dumps(node)
    for old, new in NEW_NAMES.items():
        text = text.replace(f'"{old}"', json.dumps(new))
    return json.loads(text)


def scaled(node, factor):
    """With every amount of money multiplied."""
    if isinstance(node, list):
        return [scaled(row, factor) for row in node]
    if not isinstance(node, dict):
        return node
    new = {}
    for key, value in node.items():
        if key == "tail":  # its keys name measures
            new[key] = value
        elif key in AMOUNTS:
            new[key] = value * factor
        else:
            new[key] = scaled(value, factor)
    return new


def halved(node, line):
    """With a line's rows and settings given to each of two lines of half its size."""
    halves = (f"{line} east", f"{line} west")
    if isinstance(node, list):
        rows = [row for row in node if row.get("line") != line]
        for half in halves:
            rows += [scaled(row, 0.5) | {"line": half} for row in node if row.get("line") == line]
        return rows
    if not isinstance(node, dict):
        return node
    new = {key: halved(value, line) for key, value in node.items() if key != line}
    if line in node:
        new |= dict.fromkeys(halves, node[line])
    return new


def test_the_order_of_rows_and_keys_changes_no_figure_or_finding(company):
    chance = random.Random(1)
    other = company.value(shuffled(company.params, chance), shuffled(company.prior, chance))
    assert other.figures == same(company.valued.figures)
    findings = [Counter((item.code, item.subject) for item in valued.findings) for valued in (other, company.valued)]
    assert findings[0] == findings[1]


def test_the_names_of_lines_change_no_figure(company):
    def with_old_names(text):
        for old, new in NEW_NAMES.items():
            text = text.replace(new, old)
        return text

    other = company.value(renamed(company.params), renamed(company.prior))
    figures = {tuple(map(with_old_names, key)): figure for key, figure in other.figures.items()}
    assert figures == same(company.valued.figures)


def test_in_dollars_the_report_has_the_same_cells_and_its_amounts_are_a_thousand_times_as_large(company):
    other = company.value(*(scaled(params, 1000) | {"amounts_in": 1} for params in (company.params, company.prior)))
    assert {key: amount / 1000 for key, amount in other.v.headlines.items()} == same(company.headlines)
    assert other.figures.keys() == company.valued.figures.keys()
    for key, figure in company.valued.figures.items():
        assert figure in (same(other.figures[key] / 1000), same(other.figures[key])), key  # an amount, or a ratio


@pytest.mark.parametrize("line", LINES)
def test_a_line_is_worth_its_two_halves(company, line):
    assert company.load(halved(company.params, line)).headlines == same(company.headlines)


def test_gross_is_net_plus_ceded(company):
    unpaid = company.valued.row("claims.unpaid")
    assert unpaid["ceded"] > 0
    assert unpaid["gross"] == same(unpaid["net"] + unpaid["ceded"])
    if company.features.basis == "notes":
        gross, net, ceded = (company.valued.row(f"claims.{basis}") for basis in ("gross", "net", "ceded"))
        for column in ("undiscounted", "pv", "apv"):
            assert gross[column] == same(net[column] + ceded[column])


def test_with_no_interest_and_no_margins_the_liabilities_are_undiscounted(company):
    params = copy.deepcopy(company.params)
    if company.features.basis == "notes":
        params |= {"discount": {"rate": 0}, "margins": dict.fromkeys(params["margins"], 0)}
        keys = ("gross_claims", "ceded_claims")
    else:
        params["ifrs17"] |= {"curve": 0, "non_performance": 0, "risk_adjustment": {"method": "margin", "margin": 0}}
        keys = ("ifrs17_lic", "ifrs17_reinsurance")
    headlines = company.load(params).headlines
    unpaid = company.valued.row("claims.unpaid")
    with_ulae = unpaid["gross"] * (1 + params["claims"]["ulae"])  # none of which is ceded
    assert [headlines[key] for key in keys] == same([with_ulae, unpaid["ceded"]])


def test_what_if_equals_loading_with_the_same_overrides(company):
    rate = {"notes": "discount.rate=6%", "ifrs17": "ifrs17.curve=6%"}[company.features.basis]
    overrides = ["claims.tail=1.15", rate, "stress.unpaid_claims=10%"]
    v = company.load(company.params)
    assert v.headlines == same(company.headlines)
    changed = v
    for override in overrides:
        changed = changed.what_if(override)
    assert changed.headlines == same(company.load(company.params, overrides=overrides).headlines)
    assert changed.headlines != same(v.headlines)


def test_unchanged_settings_show_no_change_of_assumptions(company):
    assert list(company.valued.v.change.amounts.index) == ["old", "data", "new"]
    assert not [key for key in company.valued.figures if key[0] in ("summary.assumptions", "summary.all_assumptions")]
    assert "No assumption has changed" in company.valued.text


def test_what_moves_with_the_data_is_still_shown(company):
    shown = {row for exhibit, row, _ in company.valued.figures if exhibit == "summary.with_data"}
    assert ("claims.treaties" in shown) == (company.features.reinsurance == "stop_loss")
    assert ("premium.lines.loss_ratio" in shown) == company.features.derives_loss_ratio


def test_the_steps_go_from_the_prior_headlines_to_todays(company):
    prior = copy.deepcopy(company.prior)
    prior["claims"] |= {"periods": 2, "ulae": 0.1}
    if company.features.basis == "notes":
        prior["discount"] = {"rate": 0.06}
    else:
        prior["ifrs17"]["curve"] = 0.06
    before = company.load(prior).headlines
    steps = company.load(company.params, prior).change.amounts.drop(index=["old", "new"])
    assert len(steps) >= 3
    for key, change in steps.sum().items():
        assert before[key] + change == same(company.headlines[key])


def test_no_figure_or_sentence_lacks_a_value(company):
    assert all(map(math.isfinite, company.valued.figures.values()))
    assert not re.search(r"\b(nan|inf)\b", company.valued.text)


@pytest.mark.parametrize("change", ["trend", "experience", "stated"])
def test_a_loss_ratio_that_is_derived_in_another_way_is_a_changed_assumption(write, value, change):
    features = Features("notes", "quota_share", "volume", derives_loss_ratio=True)
    prior = any_company(0, features, YEAR - 1)
    if change == "trend":
        prior["premium"]["lines"][1]["trend"] = 0.08
    elif change == "experience":
        del prior["premium"]["experience"][0]
    else:
        prior["premium"]["lines"][1] |= {"loss_ratio": 0.5, "trend": None}
        del prior["premium"]["experience"]
    write("prior.yaml", **prior)
    valued = value(**any_company(0, features), prior_year="prior.yaml")
    assert valued["summary.assumptions", "premium.lines.loss_ratio", "net_premium"] != 0
    assert not valued.row("summary.with_data", "premium.lines.loss_ratio")
