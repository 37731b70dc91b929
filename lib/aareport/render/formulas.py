"""Rewrites the TeX of a notebook's Markdown, which Jupyter reads loosely, as pandoc reads it."""

import re
from dataclasses import dataclass, field

_ENVIRONMENTS = {
    "align": "aligned",
    "eqnarray": "aligned",
    "gather": "gathered",
    "equation": "",
    "multline": "gathered",
}
_ENVIRONMENT = rf"\\begin\{{(?P<name>{'|'.join(_ENVIRONMENTS)})\*?\}}(?P<body>.*?)\\end\{{(?P=name)\*?\}}"
# A closing dollar sign follows no space and precedes no digit, so $5M-$10M is two amounts.
MATH = (
    r"\\[\\$]|\$\$(?P<display>(?:(?!\n\s*\n).)+?)\$\$|\$(?![\s$])(?P<inline>(?:\\.|(?!\n\s*\n)[^$`\\])+)(?<!\s)\$(?!\d)"
    rf"|(?P<environment>{_ENVIRONMENT})|(?P<sign>\$)"
)
_GROUP = r"\{(?:[^{}]|\{(?:[^{}]|\{(?:[^{}]|\{[^{}]*\})*\})*\})*\}"
_DEFINITION = re.compile(
    rf"\\(?:(?:re)?newcommand|DeclareMathOperator)\*?\s*(?:\{{\\\w+\}}|\\\w+)\s*(?:\[\d\])?\s*{_GROUP}"
)
_OLD_FONT = re.compile(rf"\\(rm|bf|it|cal|sf|tt)\b\s*((?:[^{{}}&\\]|\\[^\\]|{_GROUP})*)")
_NOT_SHOWN = re.compile(r"(?<!\\)%[^\n]*\n|\\label\{[^{}]*\}|\\no(?:number|tag)\b")


@dataclass
class Formulas:
    """Those of one notebook. A command that one defines serves all that follow."""

    seen: list[tuple[str, str]] = field(default_factory=list)
    """The place of each, and its TeX as rewritten."""
    _definitions: str = ""

    def rewritten(self, match: re.Match[str], place: str) -> str:
        """Of a match of MATH."""
        tex = match["display"] or match["inline"] or match["environment"]
        if not tex:
            return r"\$" if match["sign"] else match[0]
        tex = _OLD_FONT.sub(r"\\math\1{\2}", re.sub(_ENVIRONMENT, _inner, _NOT_SHOWN.sub(" ", tex), flags=re.S))
        tex = " ".join(re.sub(r"\\tag\*?\{([^{}]*)\}", r"\\qquad\\text{(\1)}", tex).split())
        self._definitions += "".join(_DEFINITION.findall(tex))
        if not (tex := _DEFINITION.sub("", tex).strip()):
            return ""
        if "\\\\" in re.sub(r"\\begin\{.*\\end\{|\\substack.*", "", tex):  # a new line outside any environment
            tex = rf"\begin{{gathered}}{tex}\end{{gathered}}"
        self.seen.append((place, tex := self._definitions + tex))
        return f"${tex}$" if match["inline"] else f"$${tex}$$"


def _inner(match: re.Match[str]) -> str:
    name, body = _ENVIRONMENTS[match["name"]], re.sub(r"&\s*([=<>]|\\\w+)\s*&", r"&\1 ", match["body"])
    return rf"\begin{{{name}}}{body}\end{{{name}}}" if name else body
