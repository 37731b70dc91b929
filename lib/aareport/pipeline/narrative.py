"""The actuary's own words: Markdown files whose figures are filled in at each build."""

import re
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import partial
from pathlib import Path

from aareport.chapters.outline import BUNDLED
from aareport.errors import InputError, Problems, nearest
from aareport.exhibits import Block, Exhibit, Finding
from aareport.exhibits.prose import Slot
from aareport.inputs.files import decode
from aareport.valuation.controls import TIE_OUT
from aareport.valuation.parameters.inputs import Inputs
from aareport.words import ENGLISH, Language, dollars, figure, in_language, long_date, points, unit_label
from aareport.words.rounding import split_format

_KEY = re.compile(r"\{\{(.*?)\}\}", re.S)
_MARKUP = re.compile(rf"{_KEY.pattern}|\{{\{{|\}}\}}|!\[", re.S)  # a key, half of one, or a picture


def _markdown(words: str, language: Language) -> str:
    """Words in a language, with nothing in them that Markdown would read as markup."""
    return re.sub(r"([!-/:-@\[-`{-~])", r"\\\1", in_language(words, language))


def _key_of(match: re.Match[str]) -> str:
    return " ".join(match[1].split())


class _Keys:
    """What a text may name in double braces: the company and its date, each figure, and each exhibit and chart."""

    def __init__(self, inputs: Inputs, blocks: Sequence[Block], language: Language) -> None:
        params = inputs.params
        self._amounts_in = params.amounts_in
        self._language = language
        facts = {"company": params.company, "valuation_date": long_date(params.valuation_date)}
        if params.materiality is not None:
            facts["materiality"] = dollars(params.materiality, params.amounts_in, params.report.decimals)
        self._writers: dict[str, Callable[[], str]] = {}
        """What writes the Markdown of each key. Of the many figures, a text names only a few."""
        for key, words in facts.items():
            self._writers[key] = partial(_markdown, words, language)
        self._private: set[str] = set()
        for block in blocks:
            if isinstance(block, Exhibit):
                self._add_figures(block)
        ids = [getattr(block, "id", "") for block in blocks]
        self._ids = [block_id for block_id in ids if block_id]
        for block_id in self._ids:
            self._writers[block_id] = partial("[](<#{}>)".format, block_id)

    def _add_figures(self, exhibit: Exhibit) -> None:
        for row in exhibit.rows:
            for place, (column, value) in enumerate(zip(exhibit.columns, row.values, strict=True)):
                if isinstance(value, float):
                    key = f"{exhibit.id}.{row.key}.{column.key}"
                    self._writers[key] = partial(self._figure, value, row.format or column.format, exhibit.unit)
                    if row.mark(place).is_in_points:
                        self._writers[key] = partial(_markdown, points(value), self._language)
        if exhibit.private_rows:
            self._private.update(f"{name}.{row}.{column}" for name, row, column, _ in exhibit.figures())

    def _figure(self, value: float, spec: str, unit: str) -> str:
        """A figure as its exhibit rounds it."""
        kind, decimals = split_format(spec)
        if kind == "money" and self._is_in_dollars(unit):
            return _markdown(dollars(value, self._amounts_in, decimals), self._language)
        return _markdown(figure(value, spec), self._language)

    def _is_in_dollars(self, unit: str) -> bool:
        return unit.startswith("$") or unit == in_language(unit_label(self._amounts_in), self._language)

    def filled(self, match: re.Match[str]) -> str:
        """The Markdown for a key in double braces; nothing for one that is not known yet."""
        key = _key_of(match)
        if key in self._writers:
            return self._writers[key]()
        return ""

    def problems(self, text: str, path: Path, is_whole: bool) -> Iterator[str]:
        """What is wrong with a text's keys. Unless `is_whole`, some exhibits are still to come."""
        known_exhibits = tuple(f"{block_id}." for block_id in self._ids)
        for match in _MARKUP.finditer(text):
            line = text.count("\n", 0, match.start()) + 1
            where = f"{path}, line {line}"
            if match[1] is None:
                yield f"{where}: got '{match[0]}'; expected text, or a whole key in double braces"
                continue
            key = _key_of(match)
            if key in self._writers:
                continue
            if key in self._private:
                yield f"{where}: the figure '{key}' is made of too few lives to be in the report; expected a total"
            elif is_whole or key.startswith(known_exhibits):
                yield f"{where}: there is no figure '{key}'. {_nearest(key, self._writers)}"


def _nearest(key: str, keys: Collection[str]) -> str:
    """A suggestion among the figures of the same exhibit; or else among the keys that are not figures."""
    exhibit = key.split(".")[:2]
    alike = [other for other in keys if other.split(".")[:2] == exhibit]
    if not alike:
        alike = [other for other in keys if other.count(".") < 2]
    return nearest(key, alike)


def _without_comments(text: str) -> str:
    """The same lines, so that a message can give their numbers."""
    return re.sub(r"<!--.*?-->", lambda match: "\n" * match[0].count("\n"), text, flags=re.S)


def _read_texts(
    inputs: Inputs, blocks: Sequence[Block], chapters: Iterable[str], is_whole: bool, language: Language
) -> dict[str, str]:
    """Each text by name, with its figures filled in. Unless `is_whole`, some exhibits are still to come."""
    folder = inputs.params.report.text
    if folder is None:
        return {}
    slots = [block.name for block in blocks if isinstance(block, Slot)]
    places = {*slots, *chapters, *BUNDLED}
    keys = _Keys(inputs, blocks, language)
    problems = Problems()
    texts = {}
    for file, content in folder.files.items():
        name = file.removesuffix(".md")
        path = folder.path / file
        if name.upper() == "README":
            continue
        if name not in places:
            problems.append(
                f"{path}: has no place in the report; rename it, or add it to `report.outline`. "
                f"{nearest(name, sorted(places))}"
            )
        text = _without_comments(decode(content, str(path)).replace("\r\n", "\n"))
        problems.extend(keys.problems(text, path, is_whole))
        texts[name] = _KEY.sub(keys.filled, text).strip()
    problems.stop_if_any()
    return texts


def check_texts(
    inputs: Inputs,
    blocks: Sequence[Block],
    chapters: Iterable[str],
    findings: Iterable[Finding],
    is_whole: bool = True,
    language: Language = ENGLISH,
) -> dict[str, str]:
    """Reads the texts. A final report needs every required one, and no failed tie-out."""
    texts = _read_texts(inputs, blocks, chapters, is_whole, language)
    if inputs.params.report.status == "final":
        missing = [block for block in blocks if isinstance(block, Slot) and not texts.get(block.name)]
        reasons = [f"{slot.name}.md, in the folder `report.text`, must give {slot.subject}." for slot in missing]
        reasons += [finding.text for finding in findings if finding.code == TIE_OUT]
        if reasons:
            problems = [inputs.error("report.status", f"cannot be final. {reason}") for reason in reasons]
            raise InputError(*map(str, problems))
    return texts
