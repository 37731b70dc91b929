"""What each sensitivity and scenario changes, in words."""

from collections.abc import Iterator, Sequence

from aareport.chapters.what_if.settings import find_setting, tidy_key
from aareport.exhibits import Column, Exhibit
from aareport.inputs.kinds import name_key
from aareport.inputs.tables import Table
from aareport.valuation import Valuation
from aareport.valuation.labels import setting_label
from aareport.valuation.opinion import ROWS
from aareport.valuation.parameters.schema import is_within
from aareport.valuation.parameters.stress import BY_LINE, SIZES, Sensitivity
from aareport.valuation.parameters.values import EVERY_ROLE, Value, given_values
from aareport.valuation.spelling import place_in_words, spelt
from aareport.words import Words, paragraph, say, say_counted, separated


def definitions(v: Valuation) -> Exhibit:
    """A row for each sensitivity and scenario, with a sentence for each change that it makes."""
    rows = {}
    for name, sensitivity in v.params.every_sensitivity.items():
        sentences = [*_settings_replaced(v, name, sensitivity), *_stresses(sensitivity)]
        rows[str(name)] = {"changes": paragraph(sentences)}
    notes = [say("Each is a full revaluation, with all other assumptions unchanged.")]
    if v.params.stress.is_applied:
        notes.append(say("Each is added to the stress that the valuation already has."))
    return Exhibit.from_frame(
        "sensitivity.definitions",
        say("What each sensitivity changes"),
        rows,
        [Column("changes", say("Changes from the valuation"), "text")],
        row_header=say("Sensitivity"),
        total=False,
        notes=notes,
        first_number=0,
    )


def _stresses(sensitivity: Sensitivity) -> Iterator[Words]:
    """Each change that is made on top of the assumptions, with any lines to which it is kept."""
    for given in given_values(sensitivity, "stress."):
        name = given.key.removeprefix("stress.")
        if sensitivity.line and name in BY_LINE:
            yield from (_in_words(given._replace(where=(line,))) for line in sensitivity.line)
        elif name in SIZES:
            yield _in_words(given)


def _settings_replaced(v: Valuation, name: str, sensitivity: Sensitivity) -> Iterator[Words]:
    """Each value that `set` gives or removes."""
    if not sensitivity.set:
        return
    params = v.inputs.under_sensitivities[name].params
    every_value = list(given_values(params, roles=EVERY_ROLE))
    for written_key, node in sensitivity.set.items():
        key = tidy_key(written_key)
        reader, count = find_setting(key, key)
        names = key.split(".")
        setting = ".".join(names[:count])
        places = names[count:]
        values = [given for given in every_value if is_within(given.key, setting)]
        if any(isinstance(given.value, Table) for given in values):
            places = []  # the rest of the key says only how the table is read
        if node is None and (places or not values):
            yield say("{setting}: removed.", setting=_label(setting, places))
            continue
        if reader is None:
            yield say("{setting}: replaced as a whole.", setting=setting_label(setting))
        wanted = set(map(name_key, places))
        at_places = [given for given in values if wanted <= set(map(name_key, given.where))]
        yield from map(_in_words, at_places or values)


def _label(key: str, places: Sequence[str]) -> Words:
    """A setting's label, and then the line, year or age that a value is for."""
    if key == "opinion.carried" and places and places[0] in ROWS:
        return say("{balance}, as carried", balance=ROWS[places[0]].label)
    if is_within(key, "group") and len(places) == 1 and places[0].isdecimal():
        if places[0] == "1":
            return setting_label(key)
        return say("{setting}, from month {month}", setting=setting_label(key), month=places[0])
    return separated([setting_label(key), *map(place_in_words, places)])


def _in_words(given: Value) -> Words:
    """One value after its label. A table is told of by its size alone."""
    label = _label(given.key, given.where)
    if isinstance(given.value, Table):
        return say_counted(
            "{setting}: replaced by a table of {count} row.",
            "{setting}: replaced by a table of {count} rows.",
            len(given.value.frame),
            setting=label,
        )
    if given.kind is None:  # it is neither a number nor a word
        return say("{setting}: replaced.", setting=label)
    return say("{setting}: {value}.", setting=label, value=spelt(given.value, given.kind))
