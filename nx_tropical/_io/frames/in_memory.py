"""DataFrames of pandas and polars, and arrays. Neither library is imported."""

from __future__ import annotations

import re
from typing import Any

import numpy as np
from scipy import sparse

from ..cells import cell_of
from ..options import ColumnName
from ..request import Request
from ..tables.table import Table
from .frame import Frame, require_size


def read_table(table: Any, request: Request) -> Table:
    if sparse.issparse(table):
        require_size(table.shape[0], table.shape[1], request)
        table = table.toarray()
    if hasattr(table, "iloc"):
        table = table if hasattr(table, "columns") else table.to_frame(_name_of(table))
        frame = _of_pandas(table, request)
    elif hasattr(table, "get_columns"):
        frame = _of_polars(table)
    elif hasattr(type(table), "columns"):
        raise request.error("only DataFrames of pandas and polars are read; convert it to one.")
    else:
        frame = _of_array(table if np.ma.isMaskedArray(table) else np.asarray(table))
    return frame.as_table(request)


def _name_of(series: Any) -> Any:
    """What groupby has counted has no name of its own."""
    return "weight" if series.name is None or series.name in series.index.names else series.name


def _of_array(array: np.ndarray) -> Frame:
    if array.dtype.names:
        return Frame([array[name] for name in array.dtype.names], array.dtype.names)
    return Frame([*array.T], is_matrix=array.dtype.kind in "biuf")


def _of_polars(table: Any) -> Frame:
    columns = [
        column.to_numpy()
        if column.dtype.is_float() or (column.dtype.is_integer() and not column.null_count())
        else column.to_list()
        for column in table.get_columns()
    ]
    if all(re.fullmatch(r"column_\d+", name) for name in table.columns[:1] + table.columns[-1:]):
        return Frame(columns, is_matrix=all(kind.is_numeric() for kind in table.dtypes))
    enums = {name: kind for name, kind in table.schema.items() if type(kind).__name__ == "Enum"}
    orders = {name: kind.categories.to_list() for name, kind in enums.items()}
    return Frame(columns, table.columns, orders=orders)


def _of_pandas(table: Any, request: Request) -> Frame:
    while table.columns.nlevels > 1 and table.columns.get_level_values(0).nunique() == 1:
        table = table.droplevel(0, axis=1)  # as a pivot names its values
    if table.columns.nlevels == 2 and all(str(genus).istitle() for genus, _ in table.columns):
        table = table.set_axis([f"{genus} {epithet}" for genus, epithet in table.columns], axis=1)
    if table.columns.nlevels > 1:
        raise request.error("its columns have several levels of names. Keep one of them.")
    columns = [_values(column) for _, column in table.items()]
    names = table.columns.tolist()
    index = table.index
    request.found.row_names = index
    levels = [index.get_level_values(k) for k in range(index.nlevels)]
    kinds = zip([*index.names, *names], [*(x.dtype for x in levels), *table.dtypes], strict=True)
    orders = {name: kind.categories.tolist() for name, kind in kinds if getattr(kind, "ordered", 0)}
    aliases: dict[Any, ColumnName] = {x: str(cell_of(x)) for x in names if not isinstance(x, str)}
    if index.nlevels > 1:  # as groupby and pivot leave it
        request.found.aliases = aliases
        return Frame([*map(_values, levels), *columns], [*index.names, *names], orders=orders)

    is_numeric = all(kind.kind in "biuf" for kind in table.dtypes)
    corner = "/".join(str(name) for name in (index.name, table.columns.name) if name is not None)
    are_numbered = names == [*range(len(names))] and not corner
    is_square = len(index) == len(names)
    is_reordered = is_square and {*index} == {*names} and [*index] != names
    if are_numbered and not is_reordered:  # the columns have no labels, but the rows may
        has_labels = index.dtype.kind not in "iu" or (is_square and [*index] != names)
        request.found.aliases = {name: name + 1 + (index.dtype.kind not in "iu") for name in names}
        request.found.index = _values(index)
        return Frame(columns, None, _values(index) if has_labels else None, is_matrix=is_numeric)
    request.found.aliases = aliases
    return Frame(columns, names, _values(index), corner, orders=orders)


def _values(column: Any) -> Any:
    is_numeric = isinstance(column.dtype, np.dtype) and column.dtype.kind in "iuf"
    return column.to_numpy() if is_numeric else column.tolist()
