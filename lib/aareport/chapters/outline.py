"""The chapters of the report, and their order."""

from dataclasses import dataclass, replace

from aareport.chapters import (
    allocation,
    capital,
    changes,
    data,
    discounting,
    duration,
    front,
    group,
    ifrs17,
    loss_ratios,
    methods,
    premium,
    runoff,
    statements,
    summary,
    treaties,
)
from aareport.chapters.ifrs17 import contracts, disclosures, experience, memorandum
from aareport.chapters.steps import Step
from aareport.errors import nearest
from aareport.exhibits import Block
from aareport.valuation import Valuation


@dataclass(frozen=True)
class Chapter:
    """`name` is that of its notebook. It is in the report if the valuation has the result `needs`."""

    name: str
    steps: tuple[Step, ...] = ()
    needs: str = ""
    appendix: bool = False


# The outline that OSFI's memorandum used for this basis, with the notes that it lacks after premium liabilities.
CHAPTERS = (
    Chapter("introduction", (front.scope, front.basis)),
    Chapter("opinion", (front.opinion,)),
    Chapter("supporting", (front.differences, front.assumed, front.reliance, front.others_work)),
    Chapter("summary", summary.STEPS),
    Chapter("company", (front.ownership, front.business, front.reinsurance, treaties.treaties, front.materiality)),
    Chapter("data", data.STEPS),
    Chapter("discounting", (front.borrowed_methods, *discounting.STEPS), "projection"),
    Chapter("runoff", runoff.STEPS, "runoff"),
    Chapter("premium", premium.STEPS, "premium"),
    Chapter("duration", duration.STEPS, "duration"),
    Chapter("group", (front.borrowed_methods, *group.STEPS), "group"),
    Chapter("ifrs17", ifrs17.STEPS, "ifrs17"),
    Chapter("statements", statements.STEPS, "balance_sheet"),
    Chapter("ifrs17_disclosures", disclosures.STEPS, "ifrs17"),
    Chapter("capital_test", capital.STEPS, "capital"),
    Chapter("changes", changes.STEPS, "has_changes"),
    Chapter("other_liabilities", (premium.other,), "adjustments"),
    Chapter("disclosures", (front.disclosures, premium.events)),
    Chapter("loss_ratios", loss_ratios.STEPS, "projection"),
    Chapter("allocation", allocation.STEPS, "allocations"),
    Chapter("methods", methods.STEPS, appendix=True),
)
_OF_IFRS17 = (
    Chapter("ifrs17_actuary", (memorandum.actuary, front.materiality)),
    Chapter("ifrs17_changes", (memorandum.developments, changes.analysis, changes.sensitivities)),
    Chapter("ifrs17_products", (front.ownership, front.business, front.reinsurance, treaties.treaties)),
    Chapter("ifrs17_experience", (memorandum.experience, changes.actual_expected, experience.runoff)),
    Chapter("ifrs17_methodology", (memorandum.methodology, memorandum.accounting)),
    Chapter(
        "ifrs17_coverage",
        (premium.loss_ratios, premium.maintenance, contracts.future_costs, contracts.coverage_findings),
        "unearned",
    ),
    Chapter("ifrs17_assumptions", (memorandum.assumptions, methods.assumptions, memorandum.reliance)),
    Chapter("ifrs17_capital", (memorandum.capital, duration.holdings, memorandum.interest_rate, memorandum.findings)),
)
BUNDLED = {chapter.name: chapter for chapter in (*CHAPTERS, *_OF_IFRS17)}
# On that basis, the order of the contents of OSFI's 2024 memorandum. The PDF's own list of exhibits comes first.
IFRS17_OUTLINE = (
    "introduction",
    "summary",
    "ifrs17_actuary",
    "opinion",
    "supporting",
    "ifrs17_changes",
    "ifrs17_products",
    "data",
    "ifrs17_experience",
    "ifrs17_methodology",
    "discounting",
    "ifrs17_coverage",
    "other_liabilities",
    "group",
    "ifrs17",
    "ifrs17_assumptions",
    "statements",
    "ifrs17_disclosures",
    "disclosures",
    "loss_ratios",
    "allocation",
    "ifrs17_capital",
    "capital_test",
)


def outline(v: Valuation) -> list[Chapter]:
    """The report's chapters: bundled ones, and the user's own notebooks and texts, which have no steps."""
    notebooks = _users_notebooks(v)
    known_names = [*BUNDLED, *notebooks, *_users_texts(v)]
    body, appendices = _names_in_order(v)

    chapters: dict[str, Chapter] = {}
    for key, names in (("report.outline", body), ("report.appendices", appendices)):
        for name in names:
            if name not in known_names:
                message = f"there is no chapter, notebook or text '{name}'. {nearest(name, known_names)}"
                raise v.inputs.error(key, message)
            if name in chapters:
                raise v.inputs.error(key, f"'{name}' is there twice; expected it once")
            chapter = BUNDLED.get(name, Chapter(name))
            chapters[name] = replace(chapter, appendix=key == "report.appendices")
    for name in notebooks:
        if name not in chapters and name not in BUNDLED:
            message = f"{name}.ipynb is in no chapter; expected '{name}' in `report.outline` or `report.appendices`"
            raise v.inputs.error("report.notebooks", message)
    return [chapter for chapter in chapters.values() if not chapter.needs or getattr(v, chapter.needs)]


def _users_notebooks(v: Valuation) -> list[str]:
    """The names of the notebooks in the folder `report.notebooks`."""
    folder = v.params.report.notebooks
    if not folder:
        return []
    return [file.removesuffix(".ipynb") for file in folder.files if file.endswith(".ipynb")]


def _users_texts(v: Valuation) -> list[str]:
    """The names of the texts in the folder `report.text`."""
    folder = v.params.report.text
    if not folder:
        return []
    return [file.removesuffix(".md") for file in folder.files]


def _names_in_order(v: Valuation) -> tuple[list[str], list[str]]:
    """The chapters of the body, and the appendices: those that the user lists, or else the basis's usual ones."""
    usual = list(CHAPTERS)
    if v.params.is_ifrs17:
        usual = [BUNDLED[name] for name in IFRS17_OUTLINE]
    body = list(v.params.report.outline or ())
    appendices = list(v.params.report.appendices or ())
    if not body:
        body = [chapter.name for chapter in usual if not chapter.appendix and chapter.name not in appendices]
    if not appendices:
        appendices = [chapter.name for chapter in usual if chapter.appendix and chapter.name not in body]
    return body, appendices


def blocks_by_chapter(v: Valuation) -> dict[str, list[Block]]:
    """What the bundled notebooks would show, without running them."""
    return {chapter.name: [block for step in chapter.steps for block in step(v)] for chapter in outline(v)}


def all_blocks(v: Valuation) -> list[Block]:
    """Every exhibit, chart, sentence and finding of the bundled chapters, in the report's order."""
    return [block for blocks in blocks_by_chapter(v).values() for block in blocks]
