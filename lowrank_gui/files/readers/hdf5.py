"""Plain HDF5, with the names, units, scaling and rate that its attributes give."""

import re
from collections.abc import Callable, Iterator, Mapping
from functools import cache, partial
from math import prod
from typing import Any

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.core.data.time_names import is_time_name
from lowrank_gui.files.readers import limits
from lowrank_gui.files.readers.contents import Contents, Variable
from lowrank_gui.files.readers.statements import attribute_period
from lowrank_gui.files.readers.table import RawTable, Request
from lowrank_gui.files.readers.variables import read_variables

DEEPEST = 8
_BLOCK_VALUES = 1 << 17
_NAMES = re.compile(r"(?:(?:chan(?:nel)?|ch|col(?:umn)?|signal)[_ ]?)?(?:names?|labels?)|channels|columns")
_UNITS = re.compile(r"(?:(?:chan(?:nel)?|col(?:umn)?|signal|physical)[_ ]?)?units?(?:_string)?")
_FACTORS = ("scale_factor", "scale", "scaling", "scaling_factor", "conversion")
_OFFSETS = ("add_offset", "offset")


def read_hdf5(request: Request) -> RawTable:
    import h5py

    contents = Contents()
    with request.open() as stream, h5py.File(stream, "r") as file:
        _add_group(contents, "", file, {}, request)
        return read_variables(contents, request)


def members(group: Any) -> Iterator[tuple[str, Any]]:
    """What a group holds, less MATLAB's own stores and the links, which may lead out of the file."""
    import h5py

    for key in group:
        if not key.startswith("#") and isinstance(group.get(key, getlink=True), h5py.HardLink):
            yield key, group[key]


def unusable(node: Any) -> str:
    """Why a data set cannot be read, or nothing."""
    if node.external or node.is_virtual:
        return "stored in another file"
    limits.check_bytes(prod(node.chunks or ()) * node.dtype.itemsize)
    return "empty" if not node.size or node.attrs.get("MATLAB_empty", 0) else ""


def read_dataset(node: Any, request: Request) -> Array:
    """With the axes reversed, as MATLAB sees them. Whole chunks are read, so that none is unpacked twice."""
    if not node.shape:
        return np.asarray(node[()])
    limits.check_bytes(node.size * node.dtype.itemsize)
    values = np.empty(node.shape, node.dtype)
    axis = int(np.argmax(node.shape))
    length, chunk = node.shape[axis], node.chunks[axis] if node.chunks else 1
    step = chunk * max(1, _BLOCK_VALUES * length // node.size // chunk)
    for start in range(0, length, step):
        request.progress(start / length, "Reading the file")
        part = (slice(None),) * axis + (slice(start, start + step),)
        values[part] = node[part]
    return values.T


def _attributes(node: Any) -> dict[str, Any]:
    found = {}
    for key in node.attrs:
        try:
            found[key.lower()] = node.attrs[key]
        except (OSError, TypeError):  # A type that h5py cannot give.
            continue
    return found


def _words(value: Any) -> list[str]:
    items = np.ravel(value)[: limits.MOST_CHANNELS + 1].tolist()
    words = [item.decode(errors="replace") if isinstance(item, bytes) else item for item in items]
    return [word.strip() for word in words] if all(isinstance(word, str) for word in words) else []


def _add_group(contents: Contents, name: str, group: Any, above: dict[str, Any], request: Request) -> None:
    """A group's attributes hold for all within it, unless something nearer says otherwise."""
    import h5py

    if name.count(".") >= DEEPEST:
        contents.unusable[name] = "nested too deeply"
        return
    own, nodes, added = _attributes(group), dict(members(group)), len(contents.variables)
    if "starting_time" in nodes:  # Where NWB keeps the rate.
        own["rate"] = nodes["starting_time"].attrs.get("rate")
    shared = {
        key: value
        for key, value in {**above, **own}.items()
        if _NAMES.fullmatch(key) or _UNITS.fullmatch(key)
    }
    shared["dt"] = attribute_period(own) or above.get("dt")
    here = []
    for key, node in nodes.items():
        request.progress(0.0, "Looking through the file")
        contents.check_count()
        path = f"{name}.{key}".lstrip(".")
        if isinstance(node, h5py.Group):
            _add_group(contents, path, node, shared, request)
        elif isinstance(node, h5py.Dataset):
            here += _add_dataset(contents, path, node, shared, request)
    clocks = [v for v in here if (v.dated or is_time_name(v.leaf)) and v.leaf != "T" and min(v.sides) == 1]
    for variable in list(contents.variables.values())[added:]:
        fitting = [clock for clock in clocks if clock is not variable and clock.samples == variable.samples]
        if len(fitting) == 1 and not variable.clock:
            variable.clock = fitting[0]


def _add_dataset(
    contents: Contents, name: str, node: Any, above: Mapping[str, Any], request: Request
) -> list[Variable]:
    import h5py

    own, shape, read = _attributes(node), (node.shape or ())[::-1], partial(read_dataset, node, request)
    found = []
    if fault := unusable(node):
        contents.unusable[name] = fault
    elif h5py.check_string_dtype(node.dtype) and node.size <= limits.MOST_CHANNELS:
        contents.labels[name] = _words(read())
    elif node.dtype.names and set(node.dtype.names) not in ({"r", "i"}, {"real", "imag"}):
        records = cache(read)
        for field in node.dtype.names:
            if (part := node.dtype[field]).base.kind in "biuf":
                own_values = partial(_field, records, field)
                found.append(Variable(f"{name}.{field}", shape + part.shape, own_values, in_object=True))
    elif node.dtype.kind not in "biuf":
        contents.unusable[name] = "complex" if node.dtype.kind in "cV" else "not numeric"
    elif (kind := "".join(_words(own.get("kind")))).startswith(("datetime64", "timedelta64")):  # By pandas.
        moments = np.dtype(kind if "[" in kind else f"{kind}[ns]")
        found.append(Variable(name, shape, lambda: read().view(moments), dated=True))
    else:
        found.append(Variable(name, shape, partial(_scaled, read, own, name, request)))
    for variable in found:
        _describe(variable, own, above, len(found) == 1)
        contents.add(variable)
    if name.endswith("_values") and found and (items := contents.labels.get(name[:-6] + "items")):
        found[0].names = items  # The columns of a frame that pandas saved.
    return found


def _field(records: Callable[[], Array], name: str) -> Array:
    return records()[name]


def _describe(variable: Variable, own: Mapping[str, Any], above: Mapping[str, Any], alone: bool) -> None:
    variable.dt = attribute_period(own) or above.get("dt")
    width = min(variable.sides)
    for attributes in (above, own) if alone else ():
        near = attributes is own
        for key, value in attributes.items():
            words = _words(value) if _NAMES.fullmatch(key) or _UNITS.fullmatch(key) else []
            if len(words) == 1 and words[0].count(",") + 1 == width:
                words = [word.strip() for word in words[0].split(",")]
            # A group's single name is its own, and its single unit is not that of its times.
            if _NAMES.fullmatch(key) and len(words) == width and (near or width > 1):
                variable.names = words if not is_time_name(variable.leaf) else []
            elif (
                _UNITS.fullmatch(key)
                and len(words) in (1, width)
                and (near or not is_time_name(variable.leaf))
            ):
                variable.units = words if prod(variable.shape) > 1 or near else []


def _scaled(read: Callable[[], Array], attributes: Mapping[str, Any], name: str, request: Request) -> Array:
    """Stored × factor + offset, as in NetCDF and NWB. Either may have an entry for each channel."""
    stored = read()

    def number(keys: tuple[str, ...]) -> Array | None:
        given = (np.ravel(attributes[key]) for key in keys if key in attributes)
        fitting = (x for x in given if x.dtype.kind in "iuf" and len(x) in (1, min(stored.shape, default=1)))
        found = next(fitting, None)
        in_rows = stored.ndim == 2 and stored.shape[0] < stored.shape[1]
        return found[:, None] if found is not None and in_rows else found

    factor, offset, fill = number(_FACTORS), number(_OFFSETS), number(("_fillvalue", "missing_value"))
    values = stored if fill is None else np.where(stored == fill, np.nan, stored)
    if factor is None and "add_offset" not in attributes:
        if "gain" in attributes:
            request.notes.append(f"{name} has a gain, which is not applied: it may multiply or divide.")
        return values
    request.notes.append(f"{name} is scaled as its attributes say.")
    return values.astype(float) * (1.0 if factor is None else factor) + (0.0 if offset is None else offset)
