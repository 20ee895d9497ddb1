"""The saved form of what held-out data said of a model's zeros. The data themselves are not saved with it."""

from lowrank_gui.core.results.excerpt import HeldOut, Ruling
from lowrank_gui.files.project.schema import NUMBER, Form, mapping, record, sequence

_PARTS = sequence(NUMBER, 2)
_ZEROS = sequence(Form(lambda z: _PARTS.save((z.real, z.imag)), lambda saved: complex(*_PARTS.read(saved))))
_RULINGS = mapping(record(Ruling, needed=_ZEROS, late=_ZEROS, spare=_ZEROS))

# A worker may add a ruling while the project is saved, so a copy is saved.
HELD_OUT = Form(
    lambda held: _RULINGS.save(dict(held.rulings)), lambda saved: HeldOut(None, _RULINGS.read(saved))
)
