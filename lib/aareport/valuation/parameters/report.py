"""Settings for the report itself: its look, outline, opinion and controls."""

import os
import re
from dataclasses import dataclass
from pathlib import Path
from typing import Annotated, Any

from aareport.inputs import kinds, usual
from aareport.inputs.about import About
from aareport.inputs.settings import Reader, Section, Size, Text, as_list, folder, keyed, one, several, table
from aareport.inputs.sources import Folder, Reading
from aareport.inputs.tables import Field, Remark, Table, sparse
from aareport.words import say

CARRIED = kinds.choice(
    "direct_claims",
    "assumed_claims",
    "gross_claims",
    "ceded_claims",
    "other_recoverable",
    "other_claim_liabilities",
    "net_claims",
    "gross_upr",
    "net_upr",
    "premium_deficiency",
    "other_net_liabilities",
    "dpae",
    "unearned_commissions",
    "gross_group",
    "ceded_group",
    "net_group",
    "structured_settlements",
    "lic",
    "lrc",
    "reinsurance_incurred",
    "reinsurance_coverage",
    "loss_component",
    "issued_liabilities",
    "issued_assets",
    "held_assets",
    "held_liabilities",
)
_PICTURES = {".png": b"\x89PNG", ".jpg": b"\xff\xd8", ".jpeg": b"\xff\xd8", ".svg": b"<svg"}


@dataclass(frozen=True)
class _Colour(kinds.Kind):
    def _read(self, text: str, locale: kinds.Locale) -> str:
        if not re.fullmatch(r"#?[0-9a-fA-F]{6}", text):
            raise ValueError(text)
        red, green, blue = ((part / 255) ** 2.2 for part in bytes.fromhex(text[-6:]))
        if 0.2126 * red + 0.7152 * green + 0.0722 * blue > 0.3:  # a contrast of 3 to 1 with white
            raise ValueError(text)
        return "#" + text[-6:].lower()


def _logo(node: Any, reading: Reading) -> tuple[str, bytes]:
    path, _ = reading.open(node)
    suffix, content = path.suffix.lower(), reading.contents[path]
    if _PICTURES.get(suffix, b"?" * 9) not in content[:2000]:
        raise ValueError(f"'{node}' is not a picture of the kind that its name says; expected PNG, JPEG or SVG")
    return suffix[1:], content


def _texts(node: Any, reading: Reading) -> Folder:
    """Git and some archives drop an empty folder. A final report is still refused, for the texts that it lacks."""
    texts = reading.open_folder(node, [".md"], "text", is_needed=False)
    if not os.path.exists(texts.path):
        text = say("The folder named for the actuary’s texts does not exist, so none of them is in the report.")
        advice = say("Create it, or correct report.text.")
        reading.remarks.append(Remark("report.no_texts", "warning", text, "", advice))
    return texts


def _files(node: Any, reading: Reading) -> tuple[Path, ...]:
    return tuple(reading.open(name)[0] for name in as_list(node))


class Worked(Section):
    """The cases that the report works through."""

    line: Text = ""
    """For claims, runoff, premium, IFRS 17 and capital. Default, and where a chapter lacks that line: its largest."""
    accident_year: Annotated[int | None, one(kinds.YEAR)] = None
    """Default, and where the runoff lacks that year: the line's latest."""
    holding: Text = ""
    """A name in `assets.bonds`. Default: the largest that has from 3 to 12 payments to come."""


class Report(Section):
    """How the report looks, and what it holds."""

    title: Text = say("Appointed Actuary’s Report")
    """On the title page and in each page's header."""
    note: Text = ""
    """A sentence for the title page."""
    status: Annotated[str, one(kinds.choice("draft", "final"))] = "draft"
    """A final report needs every required text, and every tie-out to hold."""
    detail: Annotated[str, one(kinds.choice("summary", "standard", "full"))] = "standard"
    """[How much detail is printed](report.md#detail). results.csv and the workbook always have everything."""
    tagged: Annotated[bool | None, one(kinds.YES_NO)] = None
    """Whether the PDF is tagged for screen readers, which is slower and larger. Default: only if it is final."""
    decimals: Annotated[int, one(kinds.whole(0, 4))] = 0
    """Decimals shown on amounts. Arithmetic is never rounded."""
    logo: Annotated[tuple[str, bytes] | None, Reader(_logo, "a PNG, JPEG or SVG file")] = None
    colour: Annotated[str | None, one(_Colour('a colour dark enough for white text, in quotes: "#17365d"'))] = None
    text: Annotated[Folder | None, Reader(_texts, "a folder of .md files")] = None
    """The actuary's own words."""
    notebooks: Annotated[Folder | None, folder(".ipynb", "notebooks", ".py", ".png", ".jpg", ".jpeg", ".svg")] = None
    """Your own notebooks, with the modules and pictures beside them. One with a bundled notebook's name replaces it."""
    files: Annotated[tuple[Path, ...], Reader(_files, "one or a list: the path of a file")] = ()
    """What else your notebooks read. The run keeps each, at the same path from the notebooks."""
    outline: Annotated[tuple[str, ...], several(kinds.TEXT)] = ()
    """The chapters, in order: bundled ones, your notebooks and your texts. Default: the bundled outline."""
    appendices: Annotated[tuple[str, ...] | None, several(kinds.TEXT)] = None
    """The same for the appendices, which follow those of detail."""
    worked: Worked = Worked()


class Opinion(Section):
    """The amounts carried in the annual return, and estimates that no chapter derives."""

    carried: Annotated[
        dict[str, float],
        keyed(CARRIED, kinds.AMOUNT),
        About(role="presentation"),
    ] = {}  # noqa: RUF012 (pydantic copies it)
    """Gross and net amounts follow from their parts, where those are given.

    The books' tax and capital are taken to have been [struck on](books.md#tax-and-equity) the IFRS 17 amounts.
    """
    other_recoverable: Annotated[float, one(usual.amount(1)), About(basis="notes")] = 0.0
    """The estimate of other amounts to recover, such as salvage held apart from the claims."""
    other_claim_liabilities: Annotated[float, one(usual.amount(1)), About(basis="notes")] = 0.0
    """The estimate of other net liabilities on claims."""


class Controls(Section):
    """Checks of the inputs against the books."""

    ledger: Annotated[
        Table | None,
        table(
            Field("table", kinds.TEXT, "A setting, such as `premium.lines`."),
            Field("column", kinds.TEXT),
            sparse("basis", kinds.BASIS, "Where the table has one."),
            Field("amount", kinds.Numeric("a number", is_count=True), "In the table's own unit."),
            key="table column basis",
        ),
        About(say("Ledger totals")),
    ] = None
    tolerance: Annotated[Size, About(say("Tolerance of the tie-outs"))] = 1.0
    """The difference that a tie-out allows."""
