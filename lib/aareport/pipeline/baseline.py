"""approved.json: the figures that someone approved, with what is needed to tell why they have since moved."""

import json
import math
import re
from contextlib import suppress
from dataclasses import dataclass
from datetime import UTC, datetime
from pathlib import Path
from typing import Any

import aareport
from aareport.errors import InputError
from aareport.exhibits import Finding
from aareport.exhibits.prose import plain
from aareport.inputs.files import decode, read_bytes
from aareport.inputs.grids import MAX_BYTES
from aareport.inputs.hashes import digest
from aareport.inputs.kinds import TEXT
from aareport.inputs.results import Figures
from aareport.pipeline import project_files, windows
from aareport.pipeline.compare import exhibits_of
from aareport.pipeline.figure_kinds import public_figures
from aareport.pipeline.limits import Limits
from aareport.pipeline.recorded_inputs import Recorded, file_hashes, record
from aareport.pipeline.version import code_fingerprint
from aareport.valuation import Valuation
from aareport.valuation.parameters.tolerances import parse_limit
from aareport.valuation.recorded import figures_to_record

FORMAT = 1
_KIND = "aareport baseline"
_MARK = re.compile(rf'"kind"\s*:\s*"{_KIND}"')
_DIGITS = 10  # the most that agree between Windows and Linux, and enough for a comparison to nine


@dataclass(frozen=True)
class Baseline:
    """An approved baseline, as it was read."""

    path: Path
    by: str
    at: str
    reason: str
    version: dict[str, str]
    """`aareport` and `library`, as in a run's manifest."""
    parameter_set: str
    """The name of its file."""
    valuation_date: str
    basis: str
    limits: Limits
    prior_date: str
    prior_headlines: dict[str, float]
    findings: list[Finding]
    recorded: Recorded
    files: dict[str, str]
    figures: Figures


def prior_headlines(v: Valuation) -> dict[str, float]:
    """The headline figures of a valuation's prior year, if it has one."""
    if v.inputs.prior is None:
        return {}
    return figures_to_record(Valuation(v.inputs.prior))


def limits_of(v: Valuation, materiality: float | None = None) -> Limits:
    """A valuation's tolerances. Raises if one is a share of a materiality that is not given."""
    if materiality is None:
        materiality = v.params.materiality
    limits = Limits(v.params.tolerances, materiality)
    if limits.lacks_materiality:
        raise v.inputs.error("tolerances", "has a share of materiality; expected the setting `materiality` too")
    return limits


def beside(params: Path) -> Path:
    """Where a baseline goes, unless it is given another place."""
    return params.parent / "approved.json"


def approve(v: Valuation, out: Path, by: str, reason: str) -> str:
    """Writes a valuation's baseline, all or nothing, and says what it did. It replaces no file but a baseline."""
    approved = {"by": _stated("--by", by), "at": f"{datetime.now(UTC):%Y-%m-%dT%H:%M:%SZ}"}
    approved["reason"] = _stated("--reason", reason)
    windows.check_name(out)
    if out.exists() and not is_baseline(out):
        raise InputError(f"{out}: exists, and is not an approved baseline; expected another name in --out")
    content = {"kind": _KIND, "format": FORMAT, "approved": approved, **_facts(v)}
    content["checksum"] = _checksum(content)
    told = f"Wrote {out}."
    with suppress(InputError):  # there may be none, or a damaged one
        last = read_baseline(out)
        told += f" It replaces the baseline of {last.parameter_set} that {last.by} approved on {last.at[:10]}."
    project_files.save(out.parent, {out: (_laid_out(content) + "\n").encode()})
    return told


def _stated(option: str, text: str) -> str:
    try:
        return str(TEXT.parse(text))
    except ValueError as error:
        raise InputError(f"{option}: {error}") from None


def _facts(v: Valuation) -> dict[str, Any]:
    """All that a baseline says of a valuation, with what a reviewer reads first at the top."""
    figures = public_figures(exhibits_of(v))
    recorded = record(v.inputs)
    limits = limits_of(v)
    prior = None
    if v.inputs.prior:
        prior = {"valuation_date": str(v.inputs.prior.params.valuation_date), "headlines": _all(prior_headlines(v))}
    return {
        "aareport": aareport.__version__,
        "library": code_fingerprint(),
        "parameter_set": v.inputs.sources[0].name,
        "company": v.params.company,
        "valuation_date": str(v.params.valuation_date),
        "basis": v.params.basis,
        "amounts_in": v.params.amounts_in,
        "materiality": limits.materiality,
        "tolerances": {pattern: [limit.text for limit in given] for pattern, given in limits.tolerances.items()},
        "headlines": _all(v.headlines),
        "prior_year": prior,
        "findings": [_finding_fields(finding) for finding in v.findings],
        "settings": recorded.settings,
        "data": recorded.data,
        "files": file_hashes(v.inputs),
        "figures": _by_exhibit(figures),
    }


def _finding_fields(finding: Finding) -> dict[str, Any]:
    return {
        "severity": finding.severity,
        "code": finding.code,
        "subject": str(finding.subject),
        "amount": finding.amount and _rounded(finding.amount),
        "answer": finding.answer,
        "text": str(plain(finding.text)),
    }


def _finding(row: dict[str, Any]) -> Finding:
    return Finding(
        row["code"], row["severity"], row["text"], row["subject"], answer=row["answer"], amount=row["amount"]
    )


def _rounded(value: float) -> float:
    """To ten digits and at most nine decimals, so that the last bits of a sum do not change the file."""
    whole_digits = math.floor(math.log10(max(abs(value), 1))) + 1
    rounded = round(float(value), _DIGITS - whole_digits)
    if rounded.is_integer():
        return int(rounded)
    return rounded


def _all(amounts: dict[str, float]) -> dict[str, float]:
    return {key: _rounded(amount) for key, amount in amounts.items()}


def _by_exhibit(figures: Figures) -> dict[str, Any]:
    """Each exhibit's columns once, and then each row's values in that order, without the empty cells at its end."""
    exhibits: dict[str, Any] = {}
    for (exhibit, row, column), value in figures.items():
        table = exhibits.setdefault(exhibit, {"columns": [], "rows": {}})
        if column not in table["columns"]:
            table["columns"].append(column)
        position = table["columns"].index(column)
        cells = table["rows"].setdefault(row, [])
        cells += [None] * (position + 1 - len(cells))
        cells[position] = _rounded(value)
    return exhibits


def _laid_out(node: Any, depth: int = 0) -> str:
    """JSON with a line for each setting, finding and row, so that Git shows just those that changed."""
    indent = " " * depth
    if isinstance(node, dict) and node:
        lines = [f"{indent} {_in_one_line(key)}: {_laid_out(child, depth + 1)}" for key, child in node.items()]
        return "{\n" + ",\n".join(lines) + f"\n{indent}}}"
    if isinstance(node, list) and node and isinstance(node[0], dict):
        return "[\n" + ",\n".join(f"{indent} {_in_one_line(item)}" for item in node) + f"\n{indent}]"
    return _in_one_line(node)


def _in_one_line(node: Any) -> str:
    return json.dumps(node, ensure_ascii=False, separators=(",", ":"), allow_nan=False)


def _checksum(content: dict[str, Any]) -> str:
    """Of what the file says, whatever its line ends and its spacing."""
    return digest(json.dumps(content, sort_keys=True).encode())


def is_baseline(path: Path) -> bool:
    """Whether a file calls itself a baseline, though it may be damaged."""
    try:
        return bool(_MARK.search(decode(read_bytes(path, MAX_BYTES), str(path))))
    except InputError:
        return False


def read_baseline(path: Path) -> Baseline:
    """Raises if the file is of a later format, or is not as `approve` wrote it."""
    edited = InputError(
        f"{path}: was changed after its approval, by hand or by a merge; expected it as `aareport approve` wrote it. "
        "Restore it, or approve again"
    )
    try:
        content = json.loads(decode(read_bytes(path, MAX_BYTES), str(path)))
        if content["format"] != FORMAT:
            message = f"has format {content['format']}; expected {FORMAT}. A later version of aareport may read it"
            raise InputError(f"{path}: {message}")
        if content.pop("checksum") != _checksum(content):
            raise edited
        return _baseline(path, content)
    except (ValueError, KeyError, TypeError, AttributeError):
        raise edited from None


def _baseline(path: Path, content: dict[str, Any]) -> Baseline:
    figures = {}
    for exhibit, table in content["figures"].items():
        for row, cells in table["rows"].items():
            for column, value in zip(table["columns"], cells, strict=False):
                if value is not None:
                    figures[exhibit, row, column] = float(value)
    tolerances = {pattern: tuple(map(parse_limit, texts)) for pattern, texts in content["tolerances"].items()}
    prior = content["prior_year"] or {}
    return Baseline(
        path=path,
        by=content["approved"]["by"],
        at=content["approved"]["at"],
        reason=content["approved"]["reason"],
        version={"aareport": content["aareport"], "library": content["library"]},
        parameter_set=content["parameter_set"],
        valuation_date=content["valuation_date"],
        basis=content["basis"],
        limits=Limits(tolerances, content["materiality"]),
        prior_date=prior.get("valuation_date", ""),
        prior_headlines=prior.get("headlines", {}),
        findings=[_finding(row) for row in content["findings"]],
        recorded=Recorded(content["settings"], content["data"]),
        files=content["files"],
        figures=figures,
    )
