"""An IPython extension for the kernels of a build: a user's DataFrames and figures become fit for a report."""

from typing import Any


def _frame_bundle(frame: Any) -> Any:
    import pandas as pd

    from aareport.exhibits import Column, Exhibit

    def name(key: Any) -> str:
        return ", ".join(map(str, key)) if isinstance(key, tuple) else str(key)

    def unique(keys: list[str]) -> list[str]:
        return keys if len(set(keys)) == len(keys) else [f"{key} ({i})" for i, key in enumerate(keys, 1)]

    table = pd.DataFrame(frame).copy()
    header = ", ".join(str(level) for level in table.index.names if level is not None)
    table.index, table.columns = unique(list(map(name, table.index))), unique(list(map(name, table.columns)))
    columns = []
    for key in table:
        values = table[key].dropna()
        if values.dtype.kind not in "iuf" or "year" in key.lower() or (values.abs() == float("inf")).any():
            table[key], spec = table[key].map(str, na_action="ignore"), "text"
        else:
            spec = "number" if (values % 1 == 0).all() else "number2" if values.abs().max() >= 10 else "number4"
        columns.append(Column(key, key, spec))
    title = str(frame.attrs.get("title", "Table"))
    return Exhibit.from_frame("", title, table, columns, row_header=header, total=False)._repr_mimebundle_()


def load_ipython_extension(shell: Any) -> None:
    # In full: pandas' own display leaves out rows and columns.
    for kind in ("DataFrame", "Series"):
        shell.display_formatter.mimebundle_formatter.for_type_by_name("pandas", kind, _frame_bundle)
    shell.config.InlineBackend.figure_formats = {"svg"}
