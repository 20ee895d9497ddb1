"""A list of thousands of small records, saved without a part of the archive for each of their arrays."""

import json
import math
from typing import Any

import numpy as np

from lowrank_gui.core.arrays import Array
from lowrank_gui.files.project.schema import COUNT, Form, array, read_at, require, sequence

_SHAPE = "array_shape"


def packed(form: Form) -> Form:
    """``layouts`` lists each distinct record once, with the shapes of its arrays in their places.

    ``layout`` says which one each record has, and ``numbers`` holds all the arrays' values in turn.
    """

    def save(values: Any) -> dict[str, Any]:
        layouts: dict[str, int] = {}
        pieces = [np.zeros(0)]

        def take(values: Array) -> dict[str, Any]:
            pieces.append(np.ravel(values))
            return {_SHAPE: values.shape}

        used = [layouts.setdefault(json.dumps(form.save(one), default=take), len(layouts)) for one in values]
        return {
            "layouts": [json.loads(layout) for layout in layouts],
            "layout": np.array(used, float),
            "numbers": np.concatenate(pieces),
        }

    def read(saved: Any) -> tuple[Any, ...]:
        require(isinstance(saved, dict) and isinstance(saved.get("layouts"), list), "has no layouts")
        layouts, rest = saved["layouts"], read_at("numbers", array(1), saved.get("numbers"))
        used = read_at("layout", array(1), saved.get("layout"))
        require(np.isin(used, range(len(layouts))).all(), "names a layout that it does not have")

        def filled(node: Any) -> Any:
            nonlocal rest
            if isinstance(node, list):
                return [filled(item) for item in node]
            if not isinstance(node, dict):
                return node
            if set(node) != {_SHAPE}:
                return {key: filled(item) for key, item in node.items()}
            shape = sequence(COUNT).read(node[_SHAPE])
            size = math.prod(shape)
            require(size <= len(rest), "has too few numbers")
            require(len(shape) <= 3 and max(shape, default=0) < 2**20, "has an array of an impossible shape")
            values, rest = rest[:size], rest[size:]
            return values.reshape(shape)

        return tuple(read_at(index, form, filled(layouts[int(k)])) for index, k in enumerate(used))

    return Form(save, read)
