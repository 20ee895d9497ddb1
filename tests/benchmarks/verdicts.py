"""How often a verdict names an outside zero: on plants that a linear model gets wrong, and on true zeros."""

from dataclasses import replace

from lowrank_gui import identify
from tests.support.plants import FAULTS, plant_record, tank_record, tank_zero, zero_record

SEEDS = range(1000, 1050)
ZEROS = (-5.0, -2.0, -1.3, 1.1, 1.5)


def tables():
    yield (
        ["Called non-minimum, of 50 stable plants", "W1", "H", "Fᵤ", "H, by the fit alone"],
        list(false_alarms()),
    )
    yield ["Called non-minimum, of 50 with a zero", "W1", "H", "Fᵤ", "Called minimum"], list(true_zeros())
    yield ["Four tanks, 20 records", "Right kind", "Worst error in s", "Four states"], list(tanks())


def share(flags):
    flags = list(flags)
    return f"{sum(flags) / len(flags):.0%}"


def called(models, block):
    return share(model.verdict(block).kind == "non-minimum" for model in models)


def marked(record):
    return identify(record[:, 1:], u=record[:, :1])


def false_alarms():
    for fault in FAULTS:
        # Half of the unmarked inputs are measured with noise, which makes their future useful too.
        records = (plant_record(fault, seed, input_snr=20 if seed % 4 > 1 else None) for seed in SEEDS)
        plain = [identify(record, y1=(0,)) for record in records]
        driven = [marked(plant_record(fault, seed)) for seed in SEEDS]
        unchecked = [replace(model, excerpt=None) for model in plain]
        yield [
            fault.capitalize(),
            called(plain, "W1"),
            called(plain, "H"),
            called(driven, "F_u"),
            called(unchecked, "H"),
        ]


def true_zeros():
    cases = [(ZEROS[seed % len(ZEROS)], seed) for seed in SEEDS]
    families = {
        "One lag": lambda zero, seed, clean: zero_record(zero, seed, None if clean else 15),
        "One to three lags, zero at +1.1 or +1.5": lambda zero, seed, clean: plant_record(
            "none", seed, snr=15, zero=ZEROS[3 + seed % 2]
        ),
        "One to three lags, zero at −1.3, −2 or −5": lambda zero, seed, clean: plant_record(
            "none", seed, snr=15, zero=ZEROS[seed % 3]
        ),
    }
    for name, record in families.items():
        forward = [identify(record(*case, False), y1=(0,)) for case in cases]
        backward = [model.with_partition((1,)) for model in forward]
        driven = [marked(record(*case, True)) for case in cases]
        groups = ((backward, "W1"), (forward, "H"), (driven, "F_u"))
        missed = share(model.verdict(block).kind == "minimum" for models, block in groups for model in models)
        yield [name, *(called(*group) for group in groups), missed]


def tanks():
    records = [(seed % 2, tank_record(seed % 2, seed)) for seed in SEEDS[:20]]
    for name, block, fit in (
        ("Pumps as inputs", "F_u", lambda data: identify(data[:, 2:], u=data[:, :2], dt=5.0)),
        ("Pumps as channels", "H", lambda data: identify(data, dt=5.0)),
    ):
        models = [(inverse, fit(data)) for inverse, data in records]
        right = share(
            m.verdict(block).kind == ("non-minimum" if inverse else "delay") for inverse, m in models
        )
        zeros = [zero.s for inverse, m in models if inverse for zero in m.verdict(block).right_half_plane]
        worst = max(abs(s / tank_zero(True) - 1) for s in zeros)
        states = share(model.block(block).order == 4 for _, model in models) if block == "F_u" else ""
        yield [name, right, f"{worst:.1%}", states]
