"""The appendix of methods: where each section of each note was applied, and every assumption as it was given."""

from aareport.chapters.bases import AS_SELECTED
from aareport.chapters.notes import NOTES
from aareport.chapters.steps import Blocks, step
from aareport.exhibits import Column, Exhibit, ref
from aareport.valuation import Valuation
from aareport.valuation.judgements import settings_in_words, tables_in_words
from aareport.valuation.labels import setting_label
from aareport.valuation.parameters.schema import about
from aareport.words import NO_WORDS, capitalised, key_in_words, name_in_words, say, separated


@step()
def applied(v: Valuation) -> Blocks:
    """For each CIA note used, how each section is treated, and the exhibit that applies it."""
    absent = say("Not used in this valuation")
    if v.params.report.outline:
        absent = say("Not shown in this report")
    for note in NOTES:
        if not getattr(v, note.result):
            continue
        rows = {}
        for row, topic in enumerate(note.topics):
            where: str = NO_WORDS
            if topic.exhibit:
                where = ref(topic.exhibit, absent)
            rows[row] = {"topic": topic.subject, "treatment": topic.treatment, "where": where}
        yield Exhibit.from_frame(
            f"methods.{note.key}",
            note.title,
            rows,
            [
                Column("topic", say("Subject"), "text"),
                Column("treatment", say("Treatment"), "text"),
                Column("where", say("Where applied"), "text"),
            ],
            row_header=say("Section"),
            total=False,
            labels={row: topic.section for row, topic in enumerate(note.topics)},
            first_number=0,
        )


@step(reporting_basis=AS_SELECTED)
def assumptions(v: Valuation) -> Blocks:
    """Every assumption and selection that the parameter set gives, as it was given."""
    settings = settings_in_words(v)
    if settings:
        yield Exhibit.from_frame(
            "methods.settings",
            say("Assumptions"),
            {key: {"value": setting.value} for key, setting in settings.items()},
            [Column("value", say("Selected"), "text")],
            row_header=say("Assumption"),
            total=False,
            labels={key: setting.label for key, setting in settings.items()},
            first_number=0,
        )
    for table in tables_in_words(v):
        title = setting_label(table.key)
        if about(table.key).holds_selections:
            title = say("{table}: selections", table=title)
        first_row, *_ = table.rows.values()
        yield Exhibit.from_frame(
            f"methods.{table.key.replace('.', '_')}",
            title,
            table.rows,
            [Column(name, key_in_words(name), "text") for name in first_row],
            row_header=capitalised(separated(map(name_in_words, table.naming_columns))),
            total=False,
            first_number=0,
        )


STEPS = (applied, assumptions)
