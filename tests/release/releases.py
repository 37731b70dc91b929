"""The releases that users have, each with its folder under `data`. A new release needs a folder and an entry here."""

import json
import shutil
from collections.abc import Callable
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from release import corrections
from release.guard import Figures, figures_in, store

DATA = Path(__file__).parent / "data"


@dataclass(frozen=True)
class Release:
    """What one release offered and wrote."""

    version: str
    commit: str
    code: str
    """The start of its fingerprint, as docs/upgrading.md gives it."""
    examples: dict[str, str]
    """The path under `params` of each example, by the name of its result keys."""
    starters: tuple[str, ...]
    valuations: dict[str, str]
    """The part of `surface` that lists a valuation's attributes, by the name of its parameter set."""
    headlines: dict[str, tuple[str, str, str]]
    """Where results.csv has some of the amounts with which next year's analysis of change opens."""
    claims_exhibit: str
    """An exhibit that its notebook on claim liabilities shows of the project."""
    answered: frozenset[tuple[str, str]] = frozenset()
    """The code and subject of each finding that the project answers."""
    corrected: Callable[[Figures], Figures] = lambda _: {}

    @property
    def folder(self) -> Path:
        return DATA / self.commit

    @cached_property
    def small_sets(self) -> dict[str, str]:
        """The path under `params` of each starter and published example."""
        starters = {name: f"{name}/params.yaml" for name in self.starters}
        published = sorted((self.folder / "params" / "published").glob("*.yaml"))
        return starters | {f"published-{path.stem}": f"published/{path.name}" for path in published}

    def parameter_set(self, name: str) -> Path:
        return self.folder / "params" / (self.examples | self.small_sets)[name]

    def pinned(self, part: str) -> dict[str, Any]:
        """A part of the record of its surface."""
        return json.loads((self.folder / "surface" / f"{part}.json").read_bytes())

    @cached_property
    def released_figures(self) -> Figures:
        return figures_in((self.folder / "run" / "results.csv").read_text(encoding="utf-8"))

    @cached_property
    def figures(self) -> Figures:
        """The figures of its run, with the later corrections."""
        return self.released_figures | self.corrected(self.released_figures)

    @cached_property
    def bundled_figures(self) -> Figures:
        """Those figures, without the table of the user's own notebook."""
        return {key: value for key, value in self.figures.items() if not key[0].startswith("shares.")}

    def copy_run(self, target: Path) -> Path:
        """A copy of its run, as if the release had had the later corrections."""
        shutil.copytree(self.folder / "run", target)
        if self.figures != self.released_figures:
            store(target, self.figures)
        return target

    def copy_project(self, target: Path) -> Path:
        shutil.copytree(self.folder / "project", target)
        return target


FIRST = Release(
    version="0.1.0",
    commit="e241b7d",
    code="d8af42e1",
    examples={"example": "example/params.yaml"},
    starters=("pc", "group"),
    valuations={"example": "valuation"},
    headlines={"net_claims": ("claims.net", "Total", "apv"), "net_group": ("group.summary", "Total", "liability")},
    claims_exhibit="claims.net",
    corrected=corrections.since_first_release,
)
SECOND = Release(
    version="0.2.0",
    commit="2aebabf",
    code="586a7d2d",
    examples={"example": "example/params.yaml", "example-ifrs17": "example/ifrs17.yaml"},
    starters=("pc", "group", "ifrs17", "group-ifrs17"),
    valuations={name: f"valuation/{name}" for name in ("example", "example-ifrs17", "pc")},
    headlines={name: ("summary.results", name, "current") for name in ("ifrs17_lic", "ifrs17_lrc", "capital_ratio")},
    claims_exhibit="worked.claims",
    corrected=corrections.since_second_release,
    answered=frozenset(
        {
            ("ifrs17.onerous", "Auto"),
            ("opinion.not_carried", ""),
            ("prior.stale", "group.ibnr.benefits"),
            ("runoff.material", ""),
            ("capital.edition", ""),
        }
    ),
)
RELEASES = (FIRST, SECOND)
