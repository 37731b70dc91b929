"""A notebook's Markdown as Jupyter shows it: its formulas, its pictures and its simple HTML."""

import base64
import re
from collections.abc import Iterator, Mapping
from pathlib import Path
from typing import Any
from urllib.parse import unquote

from aareport.errors import BuildError
from aareport.render import pandoc
from aareport.render.formulas import MATH, Formulas
from aareport.render.pandoc import Node

IMAGES = {"image/svg+xml": "svg", "image/png": "png", "image/jpeg": "jpg"}
_SUFFIXES = {".svg": "svg", ".png": "png", ".jpg": "jpg", ".jpeg": "jpg"}
_CODE = r"^ {0,3}(?P<fence>`{3,}|~{3,})[^`\n]*\n.*?^ {0,3}(?P=fence)|(?P<ticks>`+)[^\n]+?(?P=ticks)|<!--.*?-->"
_PICTURE = r"""!\[[^\]\n]*\]\(\s*(?:<(?P<angled>[^>\n]+)>|(?P<linked>[^\s)]+))[^)\n]*\)"""
_PICTURE += r"""|<img\b[^>]*?\bsrc=["'](?P<src>[^"']+)[^>]*>"""
_HTML = r"(?P<markup><(?P<element>table|ul|ol|blockquote|h[1-6])\b[^<>]*>.*?</(?P=element)>|<hr\s*/?>)|"
_HTML += r"<(?P<media>iframe|video|audio|svg|object|embed|canvas)\s+[\w-]+=|"
_HTML += r"(?P<box></?(?:div|center|p)\b[^<>]*>|^\s*<br\s*/?>\s*$)"
_PIECE = re.compile(f"{_CODE}|{_PICTURE}|{_HTML}|{MATH}", re.S | re.M)
_TAG = re.compile(r"<(/?)(\w+)\b[^<>]*>")
_STYLES = {
    **dict.fromkeys(("b", "strong"), "Strong"),
    **dict.fromkeys(("i", "em"), "Emph"),
    **dict.fromkeys(("s", "del"), "Strikeout"),
    **dict.fromkeys(("span", "font", "small", "mark", "code", "a"), ""),
    **{"u": "Underline", "sub": "Subscript", "sup": "Superscript"},
}
Image = tuple[bytes, str]


def pieces(
    text: str, place: str, formulas: Formulas, attached: Mapping[str, Any], folder: Path | None
) -> Iterator[str | Image]:
    """The Markdown that pandoc is to read, parted at each picture."""
    done, start = "", 0
    for match in _PIECE.finditer(text):
        done, start = done + text[start : match.start()], match.end()
        if source := match["angled"] or match["linked"] or match["src"]:
            if done.rpartition("\n")[2].lstrip().startswith("|"):
                raise BuildError(f"{place} has a picture in a table; expected it on a line of its own")
            yield from (done, _picture(unquote(source), place, attached, folder))
            done = ""
        elif match["media"]:
            raise BuildError(f"{place} has <{match['media']}>, which a report cannot hold; expected text or a picture")
        elif match["markup"]:
            done += f"\n\n{pandoc.run(match[0], '--from=html', '--to=commonmark+pipe_tables').decode()}\n\n"
        else:
            done += "\n\n" if match["box"] else formulas.rewritten(match, place)
    yield done + text[start:]


def own_footnotes(text: str, taken: set[str]) -> str:
    """Renames each footnote that an earlier cell has defined too, and adds this cell's to `taken`."""
    for label in re.findall(r"^ {0,3}\[\^([^\]\s]+)\]:", text, re.M):
        own = f"{label}-{len(taken)}" if label in taken else label
        text = text.replace(f"[^{label}]", f"[^{own}]")
        taken.add(own)
    return text


def _picture(source: str, place: str, attached: Mapping[str, Any], folder: Path | None) -> Image:
    bundle = attached.get(source.removeprefix("attachment:"), {}) if source.startswith("attachment:") else {}
    if embedded := re.fullmatch(r"data:([\w/+]+);base64,(.*)", source, re.S):
        bundle = {embedded[1]: embedded[2]}
    for mime in (mime for mime in IMAGES if mime in bundle):
        content = "".join(bundle[mime])
        return content.encode() if content.lstrip().startswith("<") else base64.b64decode(content), IMAGES[mime]
    path = (folder / source.replace("\\", "/")).resolve() if folder and not bundle and "://" not in source else None
    if (
        folder
        and path
        and path.suffix.lower() in _SUFFIXES
        and path.is_relative_to(folder.resolve().parent)
        and path.is_file()
    ):
        return path.read_bytes(), _SUFFIXES[path.suffix.lower()]
    raise BuildError(
        f"{place} shows the picture '{source[:80]}', which the run does not hold; expected a PNG, JPEG or SVG that is "
        "pasted into the cell, lies beside the notebook, or is listed in `report.files`"
    )


def with_html(node: Any) -> Any:
    """Turns line breaks and paired tags of style into nodes. Other tags are left to print as text."""
    if isinstance(node, dict):
        return {key: with_html(value) for key, value in node.items()}
    if not isinstance(node, list):
        return node
    done: list[Any] = []
    opened: list[tuple[str, int]] = []
    for each in map(with_html, node):
        tag = _TAG.fullmatch(each["c"][1]) if isinstance(each, dict) and each.get("t") == "RawInline" else None
        name = tag[2].lower() if tag else ""
        if tag and tag[1] and opened and opened[-1][0] == name:
            start = opened.pop()[1]
            done[start:] = _styled(name, done[start], done[start + 1 :])
            continue
        if tag and not tag[1] and name in _STYLES:
            opened.append((name, len(done)))
        done.append({"t": "LineBreak"} if name == "br" else each)
    return done


def _styled(name: str, opening: Node, inlines: list[Node]) -> list[Node]:
    if name == "a" and (target := re.search(r"""href=["']([^"']+)""", opening["c"][1])):
        return [{"t": "Link", "c": [["", [], []], inlines, [target[1], ""]]}]
    return [{"t": _STYLES[name], "c": inlines}] if _STYLES[name] else inlines
