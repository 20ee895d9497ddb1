"""The changes that the design bench makes to a design. Each returns a new one."""

from dataclasses import replace
from typing import Literal, NamedTuple

from lowrank_gui.core.simulation.designs.design import Design
from lowrank_gui.core.simulation.designs.entry import Entry, Matrix, Point, RootKind, find

MatrixName = Literal["W", "F_u"]

POLE_LIMIT = 0.99
"""The radius at which a dragged pole stops."""


class Place(NamedTuple):
    """One entry of W or F_u."""

    matrix: MatrixName = "W"
    row: int = 0
    column: int = 0


class Handle(NamedTuple):
    """One real root or conjugate pair of an entry."""

    place: Place
    kind: RootKind
    position: int


def places(design: Design) -> list[Place]:
    """Every entry, W first, row by row."""
    named: tuple[tuple[MatrixName, Matrix], ...] = (("W", design.W), ("F_u", design.F_u))
    return [Place(name, i, j) for name, rows in named for i, row in enumerate(rows) for j in range(len(row))]


def entry_at(design: Design, place: Place) -> Entry:
    return getattr(design, place.matrix)[place.row][place.column]


def point_of(design: Design, handle: Handle) -> Point:
    return entry_at(design, handle.place).points(handle.kind)[handle.position]


def neighbours(design: Design, place: Place, kind: RootKind) -> list[Point]:
    """The roots of the other entries in the same column that this entry does not have."""
    own = entry_at(design, place).points(kind)
    column = (row[place.column] for row in getattr(design, place.matrix))
    return sorted({point for entry in column for point in entry.points(kind) if find(own, point) is None})


def with_entry(design: Design, place: Place, entry: Entry) -> Design:
    rows = [list(row) for row in getattr(design, place.matrix)]
    rows[place.row][place.column] = entry
    return design.replace(**{place.matrix: tuple(tuple(row) for row in rows)}, knob=None)


def add_root(design: Design, place: Place, kind: RootKind, z: complex) -> Design:
    """Add a real root, or a conjugate pair when ``z`` is off the real axis."""
    entry = entry_at(design, place)
    if entry.gain == 0:
        entry = replace(entry, gain=1.0)
    return with_entry(design, place, _with_points(entry, kind, (*entry.points(kind), _allowed(kind, z))))


def move_root(design: Design, handle: Handle, z: complex, linked: bool = False) -> Design:
    """Move a root. A real root stays real, and a pair that lands on the real axis becomes two real roots.

    With ``linked``, the same root moves in the matrix's other entries, so that what is shared stays shared.
    """
    is_pair = point_of(design, handle)[1] > 0
    point = _allowed(handle.kind, z if is_pair else complex(z.real))
    return _substitute(design, handle, (point, point) if is_pair and point[1] == 0 else (point,), linked)


def remove_root(design: Design, handle: Handle, linked: bool = False) -> Design:
    return _substitute(design, handle, (), linked)


def share_root(design: Design, handle: Handle) -> Design:
    """Give the root to every entry of its column that lacks it."""
    point = point_of(design, handle)
    for row in range(len(design.W)):
        place = handle.place._replace(row=row)
        entry = entry_at(design, place)
        if entry.gain != 0 and find(entry.points(handle.kind), point) is None:
            design = add_root(design, place, handle.kind, complex(*point))
    return design


def resize(design: Design, m: int, p: int, inputs: int) -> Design:
    """Keep the entries that still fit, with y2 below y1. New entries are constants, or a delay in F_u."""
    old_m, old_p = design.rank, len(design.W) - design.rank
    sources = [i if i < old_m else None for i in range(m)]
    sources += [old_m + i if i < old_p else None for i in range(p)]

    def entry(rows: Matrix, i: int, j: int, new: Entry) -> Entry:
        source = sources[i]
        return rows[source][j] if rows and source is not None and j < len(rows[source]) else new

    def constant(i: int, j: int) -> Entry:
        return Entry(1.0 if j == i % m else 0.0 if i < m else 0.5)

    W = tuple(tuple(entry(design.W, i, j, constant(i, j)) for j in range(m)) for i in range(m + p))
    F_u = tuple(tuple(entry(design.F_u, i, j, Entry(delay=1)) for j in range(inputs)) for i in range(m + p))
    means = tuple(0.0 if source is None else design.means[source] for source in sources if design.means)
    resized = {} if W == design.W else {"labels": (), "units": (), "knob": None}
    return design.replace(W=W, F_u=F_u if inputs else (), means=means, **resized)


def _substitute(design: Design, handle: Handle, new: tuple[Point, ...], linked: bool) -> Design:
    old = point_of(design, handle)
    for place in places(design):
        entry = entry_at(design, place)
        given = entry.points(handle.kind)
        if place == handle.place:
            index: int | None = handle.position
        else:
            index = find(given, old) if linked and place.matrix == handle.place.matrix else None
        if index is not None:
            changed = (*given[:index], *new, *given[index + 1 :])
            design = with_entry(design, place, _with_points(entry, handle.kind, changed))
    return design


def _with_points(entry: Entry, kind: RootKind, given: tuple[Point, ...]) -> Entry:
    return replace(entry, zeros=given) if kind == "zero" else replace(entry, poles=given)


def _allowed(kind: RootKind, z: complex) -> Point:
    if kind == "pole" and abs(z) > POLE_LIMIT:
        z *= POLE_LIMIT / abs(z)
    return float(z.real), float(abs(z.imag))
