"""Parquet, through pyarrow, with the index and the attributes that pandas saves in it."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from lowrank_gui.files.readers import limits
from lowrank_gui.files.readers.columns import Column, table_of_columns
from lowrank_gui.files.readers.statements import attribute_period
from lowrank_gui.files.readers.table import Labels, RawTable, Request


def read_parquet(request: Request) -> RawTable:
    import pyarrow.parquet

    with request.open() as stream:
        about = pyarrow.parquet.read_metadata(stream)
        groups = [about.row_group(k) for k in range(about.num_row_groups)]
        limits.check_shape(about.num_rows, about.num_columns)
        limits.check_values(sum(g.column(k).num_values for g in groups for k in range(g.num_columns)))
        limits.check_bytes(sum(group.total_byte_size for group in groups))
        # As dictionaries, repeated words take no more memory than they do in the file.
        words = [field.name for field in about.schema.to_arrow_schema() if _is_text(field.type)]
        file = pyarrow.parquet.ParquetFile(stream, read_dictionary=words, page_checksum_verification=True)
        attributes = _attributes(file.schema_arrow.metadata)
        table = table_of_columns(_columns(file, attributes, request), about.num_rows, about.num_columns)
    table.dt, table.signals_only = attribute_period(attributes), True
    request.show_table(table)
    return table


def _is_text(kind: Any) -> bool:
    return str(kind) in ("string", "large_string", "string_view", "binary", "large_binary")


def _attributes(metadata: Mapping[bytes, bytes] | None) -> dict[str, Any]:
    found = {
        key.decode(errors="replace"): text.decode(errors="replace") for key, text in (metadata or {}).items()
    }
    return found | json.loads(found.get("PANDAS_ATTRS", "{}"))


def _columns(file: Any, attributes: dict[str, Any], request: Request) -> Iterator[Column]:
    """pandas saves its index last. It comes first here, as it does in a frame."""
    index = (file.schema_arrow.pandas_metadata or {}).get("index_columns", [])
    fields = sorted(file.schema_arrow, key=lambda field: field.name not in index)
    units = attributes.get("units")
    seen: list[str] = []
    for k, field in enumerate(fields):
        request.progress(k / len(fields), "Reading the file")
        column = file.read([field.name], use_threads=False).column(seen.count(field.name))
        seen.append(field.name)
        column.validate(full=True)
        own = _attributes(field.metadata)
        unit = own.get("unit") or own.get("units") or (isinstance(units, dict) and units.get(field.name))
        yield Column(
            "" if field.name.startswith("__index_level_") else field.name, str(unit or ""), _values(column)
        )


def _values(column: Any) -> Any:
    import pyarrow
    from pyarrow import types

    kind = column.type
    if types.is_dictionary(kind) and _is_text(kind.value_type):
        whole = column.unify_dictionaries().combine_chunks()
        codes = whole.indices.cast(pyarrow.int32()).fill_null(len(whole.dictionary)).to_numpy()
        return Labels(codes, [*map(str, whole.dictionary.to_pylist()), *[""] * bool(whole.null_count)])
    if types.is_dictionary(kind):
        return _values(column.cast(kind.value_type))
    if types.is_time(kind):
        return column.cast(pyarrow.time64("ns")).cast(pyarrow.int64()).cast(pyarrow.duration("ns")).to_numpy()
    if types.is_timestamp(kind) or types.is_date(kind) or types.is_duration(kind):
        return column.to_numpy()
    if any(test(kind) for test in (types.is_integer, types.is_floating, types.is_boolean, types.is_decimal)):
        return column.cast(pyarrow.float64(), safe=False).to_numpy()
    return np.empty(0, object)
