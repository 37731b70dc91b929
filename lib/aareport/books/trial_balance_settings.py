"""The tables of a trial balance and of its mapping."""

from dataclasses import replace
from typing import Any

import numpy as np
import pyarrow as pa

from aareport.books.trial_balance_items import ITEMS
from aareport.inputs import kinds, usual
from aareport.inputs.settings import Reader, table, table_schema
from aareport.inputs.sources import Reading, load_table
from aareport.inputs.tables import PART, Field, Options, Spec, Table, Texts, add_parts, sparse
from aareport.inputs.tables.texts import lengths, matches
from aareport.inputs.tables.totals import says_total

_ACCOUNT = kinds.Kind("an account's number")
_AMOUNTS = ("debit", "credit", "amount")
_SUM = r"(?i)(?:(?:grand |sub-? ?|sous-)?tota(?:ls?|ux)(?:[ :].*)?|.* totals?:?)"
_SPEC = Spec(
    (
        Field("account", _ACCOUNT, "It is text, so it keeps its leading zeros and dashes."),
        sparse("name", kinds.TEXT),
        sparse("debit", usual.amount(1000)),
        sparse("credit", usual.amount(1000)),
        sparse("amount", usual.amount(1000), "In place of those two: a debit is positive, and a credit is negative."),
    ),
    key=("account",),
)


def _without_headings_and_subtotals(texts: Texts, trial_balance: Table, _: Options) -> Texts:
    """The rows of accounts. A last row that has no account, or that says Total, stays as the total to check."""
    given = [name for name in _AMOUNTS if name in texts.columns]
    if given not in (["debit", "credit"], ["amount"]):
        raise trial_balance.error(
            f"has {' and '.join(given) or 'no column of amounts'}; expected the columns debit and credit, or else "
            "amount alone. Name your own headers in `columns`"
        )
    if not len(texts.rows):
        return texts
    accounts = texts.columns["account"]
    has_amount = np.any([lengths(texts.columns[name]) > 0 for name in given], axis=0)
    has_account = lengths(accounts) > 0
    is_sum = matches(accounts, _SUM)
    if "name" in texts.columns:
        is_sum |= ~has_account & matches(texts.columns["name"], _SUM)
    is_heading = ~has_amount & ~matches(accounts, r".*\d.*")
    keep = ~(is_sum | is_heading)

    last_label = " ".join(texts.columns[name][-1].as_py() for name in ("account", "name") if name in texts.columns)
    if has_amount[-1] and (says_total(last_label.strip()) or not last_label.strip()):
        keep[-1] = True
        numbers = pa.array([*accounts.to_pylist()[:-1], "Total"], accounts.type)
        texts = replace(texts, columns=texts.columns | {"account": numbers})
    return texts.only(keep)


def _read_trial_balance(node: Any, reading: Reading) -> Table:
    trial_balance = load_table(node, _SPEC, reading, prepare=_without_headings_and_subtotals)
    frame = trial_balance.frame
    for name in _AMOUNTS:
        if frame[name].notna().any():
            frame[name] = frame[name].fillna(0.0)  # a ledger leaves the side that has no balance empty
    if PART in frame:
        add_parts(trial_balance, _SPEC.identifying)
        trial_balance.spec = _SPEC
    return trial_balance


TRIAL_BALANCE = Reader(_read_trial_balance, "a table", table_schema(_SPEC), _SPEC)
ACCOUNTS = table(
    Field("account", _ACCOUNT, "One account; a pattern such as `21*` or `21??-00`; or the first of a range."),
    sparse("through", _ACCOUNT, "The last account of a range."),
    Field("item", kinds.choice(*ITEMS), "A line of the statements, an insurance balance, or a part of one."),
    sparse("post_here", kinds.YES_NO, "Whether the journal entries use this account, where its item has several."),
    key="account through",
)
