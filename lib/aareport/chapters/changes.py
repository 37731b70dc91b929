"""The analysis of change since the prior year, and sensitivities."""

from collections.abc import Iterable, Iterator
from dataclasses import replace

import pandas as pd

from aareport.capital.checks import TARGETS
from aareport.capital.items import PARTS
from aareport.capital.value import CapitalTest
from aareport.chapters.bases import NOTES
from aareport.chapters.experience import actual_expected, data_step
from aareport.chapters.steps import Blocks, step
from aareport.exhibits import Chart, Column, Exhibit, Text
from aareport.exhibits.formats import listed, long_date, percent
from aareport.valuation import Valuation
from aareport.valuation.changes import Steps, has_moved
from aareport.valuation.headlines import HEADLINES, NET_IFRS17
from aareport.valuation.parameters.stress import OF_GROUP
from aareport.valuation.prior import Prior

# Together, the net policy liabilities.
_NET = ["net_claims", "net_premium", "net_group"]
_PREFIXES = ("", "ifrs17_", "capital_")
FROM_THE_BOOKS = "Capital comes from the books, so a change of assumption moves it only through a deduction."


def _columns(keys: Iterable[str]) -> list[Column]:
    kept = {key: each.label for key, each in HEADLINES.items() if key in set(keys)}
    is_one_basis = all(key.startswith(_PREFIXES[1:]) for key in kept)
    return [
        Column(key, _short(label) if is_one_basis else label, HEADLINES[key].format, total="sum")
        for key, label in kept.items()
    ]


def _short(label: str) -> str:
    """An exhibit of IFRS 17 amounts says so in its title."""
    rest = label.removeprefix("IFRS 17 ")
    return rest[0].upper() + rest[1:]


def _by_basis(frame: pd.DataFrame) -> Iterator[tuple[str, pd.DataFrame]]:
    """The headlines on each basis, with the prefix of their exhibit's name."""
    own = [next(prefix for prefix in reversed(_PREFIXES) if key.startswith(prefix)) for key in frame]
    yield from ((prefix, frame.loc[:, [each == prefix for each in own]]) for prefix in _PREFIXES if prefix in own)


def _net(v: Valuation, headlines: pd.DataFrame) -> pd.Series:
    """The net liability of each row, on the report's basis."""
    signs = pd.Series(NET_IFRS17 if v.params.is_ifrs17 else dict.fromkeys(_NET, 1))
    return (headlines.reindex(columns=signs.index) * signs).sum(axis=1)


def _net_in_words(v: Valuation, headlines: pd.DataFrame) -> str:
    if v.params.is_ifrs17:
        return "the liabilities net of reinsurance held"
    kinds = [word for key, word in zip(_NET, ("claim", "premium", "group"), strict=True) if key in headlines]
    return f"net {listed(kinds)} liabilities{' together' if len(kinds) > 1 else ''}"


def _titled(title: str, id: str) -> str:
    return f"{title}: IFRS 17" if "ifrs17" in id else f"{title}: capital test" if "capital" in id else title


def change_exhibit(steps: Steps, old: str, new: str, id: str = "change.steps") -> Exhibit:
    """`old` and `new` label the two ends."""
    frame = steps.amounts.drop("new")
    labels = steps.labels | {"old": old}
    title = _titled("Analysis of change", id)
    exhibit = Exhibit.from_frame(id, title, frame, _columns(frame), row_header="Step", labels=labels)
    return exhibit.styled({"old": "strong"}).relabelled({"Total": new})


@step("change", "prior")
def analysis(v: Valuation, steps: Steps, prior: Prior) -> Blocks:
    """The change in each headline result since the prior valuation, one cause at a time."""
    old, new = (long_date(each.params.valuation_date) for each in (prior.valuation, v))
    net = _net(v, steps.amounts)
    if net.any():
        moved = net["new"] - net["old"]
        yield Text(
            f"{_net_in_words(v, steps.amounts).capitalize()} {'rose' if moved >= 0 else 'fell'} by "
            f"{v.money(abs(moved))}, to {v.money(net['new'])}."
        )
        shown = net[(net != 0) | net.index.isin(["old", "new"])].rename(steps.labels | {"old": old, "new": new})
        yield Chart.from_frame("change.chart", "Change in net liabilities", "waterfall", shown.to_frame("Net"))
    for prefix, frame in _by_basis(steps.amounts):
        moves = has_moved(frame, frame) | frame.index.isin(["old", "new"])
        exhibit = change_exhibit(Steps(frame[moves], steps.labels), old, new, f"change.{prefix}steps")
        yield replace(exhibit, basis="" if prefix else NOTES, notes=(FROM_THE_BOOKS,) * (prefix == "capital_"))


def _capital_in_words(v: Valuation, test: CapitalTest, ratios: pd.Series) -> str:
    lowest, section = ratios.min(), v.params.capital
    text = f"The capital ratio is lowest under “{ratios.idxmin()}”, at {percent(lowest, 1)}"
    missed = [name for name in sorted(test.targets, key=test.targets.__getitem__) if lowest < test.targets[name]]
    text += f", which is below the {TARGETS[missed[0]]}." if missed else "."
    text = text if lowest < test.ratio else "No sensitivity lowers the capital ratio."
    if section and section.tax_rate is not None:
        text += (
            f" A gain or loss on the assets and liabilities reaches capital after tax at {percent(section.tax_rate)}."
        )
    fixed = test.parts["is_given"] & (test.parts["amount"] != 0)
    if names := listed(PARTS[name].lower() for name in fixed.index[fixed] if name != "available"):
        text += f" The margins that are given as amounts do not move: {names}."
    return text


@step("sensitivities")
def sensitivities(v: Valuation, results: pd.DataFrame) -> Blocks:
    """The headline results under each sensitivity, and how far each moves them."""
    base = pd.Series(v.headlines)
    moved = results - base
    net = _net(v, moved)
    ranked = net.loc[net.abs().sort_values(ascending=False, kind="stable").index]
    if ranked.iloc[0]:
        yield Text(f"“{ranked.index[0]}” moves {_net_in_words(v, results)} the most, by {v.money(ranked.iloc[0])}.")
    if {"mct_margin", "ifrs17_margin"} & set(results) and any(each.rate for each in v.params.sensitivities.values()):
        yield Text(
            "A change of rates also moves the assets, so it reaches the interest rate risk margin from both sides."
        )
    if (v.projection or v.unearned) and any(
        getattr(each, name) for each in v.params.sensitivities.values() for name in OF_GROUP
    ):
        yield Text("Changes in mortality, inflation and expenses are made to the group benefits alone.")
    if v.capital:
        yield Text(_capital_in_words(v, v.capital, results["capital_ratio"]))
    if ranked.any() or not v.capital:
        yield Chart.from_frame("sensitivity.chart", "Effect on net liabilities", "tornado", ranked.to_frame("Change"))
    with_base = pd.concat([base.to_frame("As valued").T, results])
    for id, title, whole in (
        ("results", "Results under each sensitivity", with_base),
        ("changes", "Changes from the valuation", moved),
    ):
        for prefix, frame in _by_basis(whole):
            exhibit = Exhibit.from_frame(
                f"sensitivity.{prefix}{id}",
                _titled(title, prefix),
                frame,
                _columns(frame),
                row_header="Sensitivity",
                total=False,
                basis="" if prefix else NOTES,
            )
            yield exhibit.styled({"As valued": "strong"})


STEPS = (analysis, data_step, actual_expected, sensitivities)
__all__ = ["STEPS", "actual_expected", "analysis", "change_exhibit", "data_step", "sensitivities"]
