"""Read from the source: a finding that prints money gives its amount, so that an answer to it can lapse."""

import ast
import re

from support import ROOT

MONEY = re.compile(r"(exact_)?money|(spoken_)?dollars")
# The findings that print money and have no amount, each with the reason.
WITHOUT_AMOUNT = {
    "LAPSED": "It is about another finding, and is cleared by answering that one.",
    "check.lives": "It prints a threshold. The benefits themselves are private.",
    "check.range": "It prints the limits for one life, whose own amounts are private.",
    "check.units": "It is about the ratio of two amounts, which both grow with the business.",
}


def _names(node):
    for part in ast.walk(node):
        if isinstance(part, ast.Name):
            yield part.id
        elif isinstance(part, ast.Attribute):
            yield part.attr


def _sources(function):
    """For each local name, the expressions that are assigned or appended to it."""
    for node in ast.walk(function):
        if isinstance(node, ast.Assign):
            targets = [target.value if isinstance(target, ast.Subscript) else target for target in node.targets]
            yield from ((name, node.value) for target in targets for name in _names(target))
        elif isinstance(node, ast.AnnAssign | ast.AugAssign) and node.value:
            yield from ((name, node.value) for name in _names(node.target))
        elif isinstance(node, ast.Call) and getattr(node.func, "attr", "") in ("append", "extend"):
            yield from ((name, node.args[0]) for name in _names(node.func.value))


def _prints_money(text, function, functions):
    """Whether the text is made from money, by way of local names, its module's functions, or its callers."""
    last_find = max((call.lineno for call in _calls(function, "find") if call.end_lineno < text.lineno), default=0)
    sources = [(name, source) for name, source in _sources(function) if source.lineno <= text.lineno]
    sources = [(name, source) for name, source in sources if name != "text" or source.lineno > last_find]
    parameters = [argument.arg for argument in function.args.args]
    if isinstance(text, ast.Name) and text.id in parameters:
        position = parameters.index(text.id)
        for caller in functions:
            for call in _calls(caller, function.name):
                if position < len(call.args) and _prints_money(call.args[position], caller, functions):
                    return True
    sources += [(other.name, other) for other in functions]
    reached = set(_names(text))
    while not any(MONEY.fullmatch(name) for name in reached):
        more = {name for target, source in sources if target in reached for name in _names(source)}
        if more <= reached:
            return False
        reached |= more
    return True


def _calls(function, *called):
    for node in ast.walk(function):
        if isinstance(node, ast.Call) and ast.unparse(node.func).split(".")[-1] in called:
            yield node


def lacking_amounts(source):
    """The code and line of each finding in a module that prints money and gives no amount."""
    functions = [node for node in ast.walk(ast.parse(source)) if isinstance(node, ast.FunctionDef)]
    for function in functions:
        for call in _calls(function, "find", "Finding"):
            has_amount = any(keyword.arg == "amount" for keyword in call.keywords)
            if len(call.args) >= 3 and not has_amount and _prints_money(call.args[2], function, functions):
                yield ast.unparse(call.args[0]).strip("'"), call.lineno


def test_a_finding_that_prints_money_gives_its_amount_or_a_reason():
    lacking = []
    for path in sorted((ROOT / "lib" / "aareport").rglob("*.py")):
        source = path.read_text(encoding="utf-8")
        if ".find(" in source or "Finding(" in source:
            lacking += [(code, f"{path.parent.name}/{path.name}:{line}") for code, line in lacking_amounts(source)]
    assert [(code, place) for code, place in lacking if code not in WITHOUT_AMOUNT] == []
    assert {code for code, _ in lacking} == set(WITHOUT_AMOUNT)


def test_the_search_follows_money_through_names_and_functions():
    source = """
def words(context, gap):
    return say("{gap}", gap=context.money(gap))
def report(context, text):
    context.find("handed", "warning", text)
def check(context, gap):
    sentences = []
    sentences.append(words(context, gap))
    context.find("lacks", "warning", paragraph(sentences))
    context.find("gives", "warning", paragraph(sentences), amount=gap)
    context.find("no_money", "warning", say("Nothing."))
    report(context, words(context, gap))
"""
    assert {code for code, _ in lacking_amounts(source)} == {"handed", "lacks"}
