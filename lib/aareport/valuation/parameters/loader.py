"""Reads and checks a parameter set with all its tables."""

import math
import os
from collections.abc import Collection, Iterable
from contextlib import suppress
from dataclasses import replace
from datetime import timedelta
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from aareport.errors import InputError, nearest
from aareport.finance import Calendar
from aareport.group.settings import BENEFIT
from aareport.inputs.files import Files, files_ending, resolve, working_in
from aareport.inputs.grids import MAX_BYTES
from aareport.inputs.hashes import altered_files
from aareport.inputs.kinds import DATE, UNITS, name_key, word_key
from aareport.inputs.merging import apply_overrides, read_tree
from aareport.inputs.settings import REPORTED
from aareport.inputs.sources import Reading
from aareport.inputs.tree import Keys, Scalar, locate, without_reason
from aareport.inputs.varying import Varying
from aareport.valuation.parameters.from_ledger import with_ledger_amounts
from aareport.valuation.parameters.inputs import Inputs
from aareport.valuation.parameters.layers import carried_at_own_date, overridden, with_own_record
from aareport.valuation.parameters.renamed_lines import with_renamed_lines
from aareport.valuation.parameters.report import Report
from aareport.valuation.parameters.schema import about, describe, stated
from aareport.valuation.parameters.set_by_sensitivity import SECTIONS, keep_files, tree_under
from aareport.valuation.parameters.settings import MONTH_NAME, Params
from aareport.valuation.parameters.stress import BY_LINE, OF_ASSETS, Stress
from aareport.words import listed, month_name

RUN_PARAMS = "inputs/params.yaml"


def prior_with_its_prior(inputs: Inputs) -> Inputs | None:
    """A prior parameter set with its own prior year, from which its profit or loss is measured under IFRS 17.

    None if it names none, or if that cannot be read. A run folder needs none, since it has its results.
    """
    prior = inputs.prior
    if inputs.is_prior or prior is None or prior.request is None or prior.results is not None:
        return None
    if not (inputs.params.ifrs17 and prior.params.ifrs17):
        return None
    path, overrides = prior.request
    kept = tuple(override for override in overrides if override != "prior_year=null")
    with suppress(InputError), working_in(inputs.working_folder):
        with_its_prior = _read(path, kept, prior, prior.reading.files, is_prior=True)
        if with_its_prior.prior:
            return with_its_prior
    return None


def read_inputs(
    path: str | Path, overrides: Iterable[str] = (), earlier: Inputs | None = None, files: Files | None = None
) -> Inputs:
    """Reads a parameter set, or the one in a run folder. Raises one InputError with every problem found.

    Each setting that is as it was in `earlier`, with its files unchanged, keeps the very same value.
    """
    if earlier:
        files = earlier.reading.files
    return _read(Path(path), tuple(overrides), earlier, files or Files())


def read_as_prior(path: Path) -> Inputs:
    """Reads a parameter set or a run folder as a later draft will, when it names this one as its prior year."""
    return _read(path, _prior_overrides(Keys()), None, Files(), is_prior=True)


def _tree(
    path: Path, overrides: tuple[str, ...], earlier: Inputs | None, files: Files
) -> tuple[Keys, dict[Path, bytes]]:
    """The settings as written and overridden. It shares all that it can with `earlier`."""
    if earlier and earlier.request and earlier.sources[0] == path:
        done = earlier.request[1]
        is_unchanged = all(files.read(source, MAX_BYTES) is content for source, content in earlier.written.items())
        if is_unchanged and overrides[: len(done)] == done:
            return overridden(earlier.tree, overrides[len(done) :]), earlier.written
    tree, written = read_tree(path, files)
    return overridden(with_own_record(tree, written), overrides), written


def _was_read_from(inputs: Inputs | None, path: Path) -> bool:
    return bool(inputs and inputs.request and inputs.request[0] == path)


def _of_report(tree: Keys, name: str) -> Any:
    """One setting of the section `report` as it is written, or None."""
    report = tree.get("report")
    if isinstance(report, Keys):
        return report.get(name)
    return None


def _prior_overrides(tree: Keys, kept: tuple[str, ...] = ()) -> tuple[str, ...]:
    """What is left out of the prior year. A final report keeps its texts, to compare this year's with them."""
    left_out = [key for key, facts in stated().items() if not facts.is_read_for_prior_year]
    status = _of_report(tree, "status")
    if isinstance(status, str) and word_key(status) == "final":
        left_out += [f"report.{name}" for name in Report.model_fields if name != "text"]
    else:
        left_out.append("report")
    return tuple(f"{key}=null" for key in left_out if key not in kept)


def _as_prior(tree: Keys, written: dict[Path, bytes]) -> Keys:
    """A prior year's settings without a folder of texts that is gone, or a section that is left empty."""
    tree = _with_own_carried(tree, written)
    text = _of_report(tree, "text")
    has_texts = isinstance(text, Scalar) and any(files_ending(resolve(text.origin.folder, text), ".md"))
    overrides = []
    if not has_texts:
        overrides.append("report=null")
    if not tree.get("opinion"):
        overrides.append("opinion=null")
    return apply_overrides(tree, overrides)


def _with_own_carried(tree: Keys, written: dict[Path, bytes]) -> Keys:
    """The settings without carried amounts of another date; and without answers, if no carried amount is left."""
    opinion = tree.get("opinion")
    left_out = ["opinion.carried", "answers"]
    if isinstance(opinion, Keys) and isinstance(opinion.get("carried"), Keys):
        of_other_dates = opinion["carried"].keys() - carried_at_own_date(written)
        if len(of_other_dates) < len(opinion["carried"]):
            left_out = [f"opinion.carried.{key}" for key in of_other_dates]
    return apply_overrides(tree, [f"{key}=null" for key in left_out])


def _is_run_folder(path: Path, earlier: Inputs | None) -> bool:
    """What was a run folder when it was first read stays one, even if it is gone."""
    if earlier and _was_read_from(earlier, path):
        return earlier.results is not None
    return os.path.isdir(path)


def _read(
    named: Path, overrides: tuple[str, ...], earlier: Inputs | None, files: Files, is_prior: bool = False
) -> Inputs:
    path = named
    results = None
    if _is_run_folder(named, earlier):
        path = named / RUN_PARAMS
        if named.is_dir() and not path.is_file():
            raise InputError(f"{named}: is a folder with no {RUN_PARAMS}; expected a parameter set or a run folder")
        results = files.read(named / "results.csv", MAX_BYTES)
    tree, written = _tree(path, overrides, earlier, files)
    if is_prior:
        tree = _as_prior(tree, written)
    reading = _new_reading(tree, files)
    earlier_prior = None
    if earlier:
        reading.earlier = earlier.reading.settings
        earlier_prior = earlier.prior
    prior = None
    with reading.problems.gather():
        prior = _read_prior(tree, earlier_prior, files)
    params = _validated(tree, reading)
    reading.earlier = {}
    inputs = Inputs(params, tree, reading, written, prior, results, request=(named, overrides), is_prior=is_prior)
    return _with_sensitivities(_completed(inputs))


def _new_reading(tree: Keys, files: Files) -> Reading:
    """A reading that knows what it must before it meets any table."""
    sections = tuple(name for name in ("capital", "books") if name in tree)  # they add columns to others' tables
    if "capital" not in tree and _names_any([tree.get(name) for name in ("stress", *SECTIONS)], OF_ASSETS):
        sections += ("stress",)
    return Reading(
        calendar=_calendar(tree), amounts_in=_unit(tree), lives_in=_unit_of_lives(tree), sections=sections, files=files
    )


def _names_any(nodes: Iterable[Any], names: tuple[str, ...]) -> bool:
    """Whether any of these keys is written in some mappings, at any depth."""
    for node in nodes:
        if isinstance(node, Keys):
            last_steps = {key.rpartition(".")[2] for key in node}
            if not last_steps.isdisjoint(names) or _names_any(node.values(), names):
                return True
    return False


def _completed(inputs: Inputs) -> Inputs:
    """Checks the lines that settings name, takes the amounts of any trial balance, and renames lines."""
    _check_varying(inputs)
    _check_stressed_lines(inputs, "stress", inputs.params.stress, inputs.reading.lines.values())
    inputs.reading.problems.stop_if_any()
    params = inputs.params
    if params.books and params.books.trial_balance:
        prior_date = inputs.prior.params.valuation_date if inputs.prior else None
        inputs = replace(inputs, params=with_ledger_amounts(params, calendar_of(inputs), prior_date))
    return with_renamed_lines(inputs)


def _with_sensitivities(inputs: Inputs) -> Inputs:
    """Checks each sensitivity, and reads the parameter set again for each that has `set`."""
    params = inputs.params
    problems = inputs.reading.problems
    under_sensitivities = {}
    for name, sensitivity in params.every_sensitivity.items():
        key = f"{params.section_with(name)}.{name}"
        if name in params.sensitivities and name in params.scenarios:
            raise inputs.error(key, "is also the name of a sensitivity; expected a name of its own")
        changed = inputs
        if sensitivity.set:
            try:
                changed = _read_under(inputs, sensitivity.set)
            except InputError as error:
                problems.extend(f"{problem} (in the sensitivity '{name}')" for problem in error.problems)
                continue
            under_sensitivities[name] = changed
        _check_stressed_lines(inputs, key, sensitivity, changed.reading.lines.values())
    problems.stop_if_any()
    return replace(inputs, under_sensitivities=under_sensitivities)


def _read_under(inputs: Inputs, to_set: Keys) -> Inputs:
    """The parameter set with a sensitivity's settings. Every other setting keeps the very same value."""
    tree = tree_under(inputs.tree, to_set)
    reading = _new_reading(tree, inputs.reading.files)
    reading.sections = tuple(dict.fromkeys(inputs.reading.sections + reading.sections))
    reading.earlier = inputs.reading.settings
    params = _validated(tree, reading)
    reading.earlier = {}
    changed = _completed(replace(inputs, params=params, tree=tree, reading=reading, request=None))
    keep_files(to_set, reading, inputs.reading)
    return replace(changed, prior=None)


def _check_stressed_lines(inputs: Inputs, key: str, stress: Stress, lines: Collection[str]) -> None:
    """Notes a problem for each line that a stress names, and that is not among `lines`."""
    named = [("line", line) for line in stress.line]
    for name in BY_LINE:
        size = getattr(stress, name)
        if isinstance(size, Varying) and key != "stress":  # those of `stress` are checked as any other setting's
            named += [(name, written[0]) for written, _ in size.leaves() if written and written[0] != "default"]
    for name, line in named:
        if name_key(line) not in map(name_key, lines):
            hint: str = nearest(line, lines)
            if inputs.params.group and word_key(line) in map(word_key, BENEFIT.options):
                hint = "To change one group benefit, give its own setting under `set`."
            inputs.reading.problems.append(f"{inputs.locator(f'{key}.{name}')}: no table has the line '{line}'. {hint}")


def _read_prior(tree: Keys, earlier_prior: Inputs | None, files: Files) -> Inputs | None:
    """The inputs of the prior year, if the parameter set names one."""
    prior_year = tree.get("prior_year")
    if not (isinstance(prior_year, Scalar) and prior_year):
        return None
    path = resolve(prior_year.origin.folder, prior_year)
    if not _was_read_from(earlier_prior, path) and not os.path.exists(path):
        raise InputError(f"{locate(tree, ['prior_year'])}: there is no file or folder '{path}'")
    if "prior_figures" not in tree and not _is_run_folder(path, earlier_prior):
        # Its answers help to tell whether it still gives what it carried. A run has its results for that.
        with suppress(InputError):  # no figure depends on them, so a file of answers that is gone refuses nothing
            return _read(path, _prior_overrides(tree, kept=("answers",)), earlier_prior, files, is_prior=True)
    prior = _read(path, _prior_overrides(tree), earlier_prior, files, is_prior=True)
    if prior.results is not None:
        altered = altered_files(path, {path / "results.csv": prior.results, **prior.written, **prior.reading.contents})
        if altered:
            raise InputError(
                f"{locate(tree, ['prior_year'])}: in the run '{path}', {listed(altered)} changed after the build; "
                "expected the run as it was built. Restore it from a copy. To compare with other inputs on purpose, "
                "name a parameter set in place of the run"
            )
    return prior


def _validated(tree: Keys, reading: Reading) -> Params:
    """The settings with their tables; or one InputError with every problem so far."""
    try:
        return Params.model_validate(tree, context=reading)
    except ValidationError as error:
        for fault in error.errors():
            message = fault["msg"].removeprefix("Value error, ")
            if fault["type"] == "missing":
                message = f"is missing; expected {describe(fault['loc'])}"
            if message != REPORTED:
                reading.problems.append(f"{locate(tree, fault['loc'])}: {message}")
        raise InputError(*reading.problems) from None


def _check_varying(inputs: Inputs) -> None:
    """Notes a problem for each setting that names a line or an accident year that no table has."""
    years = set()
    for table in inputs.tables().values():
        if "accident_year" in table.frame:
            years |= {int(year) for year in table.frame["accident_year"].unique() if not math.isnan(year)}
    for key, setting in inputs.varying().items():
        setting.key = key
        names = list(inputs.reading.lines.values())
        if inputs.params.group and about(key).varies_by_benefit:
            names += ["group", *BENEFIT.options]
        with inputs.reading.problems.gather():
            setting.check_keys(names, years)


def calendar_of(inputs: Inputs) -> Calendar:
    """The financial year of the valuation date, which must be a month-end."""
    day, year_end = inputs.params.valuation_date, inputs.params.year_end
    if (day + timedelta(days=1)).day != 1:
        raise inputs.error("valuation_date", f"got '{day}'; expected the last day of a month")
    if year_end is None and day.month % 3:
        raise inputs.error(
            "valuation_date",
            f"'{day}' is not a quarter-end of a year that ends in December. "
            f"Say when the financial year ends, as in `year_end: {month_name(day.month)}`",
        )
    return Calendar(day, year_end or 12)


def _calendar(tree: Keys) -> Calendar | None:
    """The calendar is read ahead of the rest, since some triangles are turned into years as they are read."""
    try:
        return Calendar(DATE.parse(tree["valuation_date"]), MONTH_NAME.parse(tree.get("year_end", "12")))
    except (KeyError, ValueError):
        return None


def _unit(tree: Keys) -> int:
    """The report's unit is read ahead, since a table may be in another. A fault in it is reported with the rest."""
    try:
        return UNITS.parse(tree.get("amounts_in", "1"))
    except ValueError:
        return 1


def _unit_of_lives(tree: Keys) -> int | None:
    """`group.lives_in` is read ahead too, to be compared with the headers of a census."""
    group = tree.get("group")
    if not isinstance(group, dict):
        return None
    written = without_reason(group.get("lives_in"))
    if not isinstance(written, str):
        return None
    try:
        return int(UNITS.parse(written))
    except ValueError:
        return None
