"""Shortened names."""

import random

from lowrank_gui.presenters.names import shortened


def test_a_name_keeps_what_tells_it_from_the_others():
    names = ["Temperature inlet (°C)", "Temperature outlet (°C)", "Flow"]
    first, second, third = shortened(names, 12)
    assert "inlet" in first and "outl" in second and third == "Flow"


def test_different_names_stay_different_and_fit():
    draw = random.Random(0)
    for _ in range(200):
        words = ["Temperature", "of the", "inlet", "outlet", "1", "2", "tank"]
        names = [" ".join(draw.choices(words, k=draw.randint(1, 6))) for _ in range(draw.randint(1, 12))]
        room = draw.randint(5, 20)
        short = shortened(names, room)
        assert max(map(len, short)) <= room
        assert all(len({n for n, s in zip(names, short, strict=True) if s == one}) == 1 for one in short)
