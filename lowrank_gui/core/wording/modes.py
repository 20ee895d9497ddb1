"""Why a pole is, or is not, called a mode."""

from collections.abc import Sequence

from lowrank_gui.core.wording.numbers import counted, listed

KINDS = {
    "mode": ("mode", "A lightly damped resonance that makes a peak and is well determined."),
    "damped": (
        "heavily damped",
        "It rings for less than two periods, as a filter or the noise's colour does.",
    ),
    "unstable": ("unstable", "It grows, and a structure's free motion does not."),
    "tone": ("tone", "It hardly decays within the record, like a rotating machine or the mains."),
    "out of band": ("out of band", "It lies outside the band that holds signal."),
    "no peak": ("no peak", "A zero all but cancels it, so the spectrum shows no resonance here."),
    "uncertain": ("ill determined", "Its frequency is far less sure than that of a resonance would be."),
}
"""The label and the reason of each kind of pole."""

LEAST_ERRORS = "This fit has no uncertainty, so the errors are the least that a record of this length allows."
EXCITATION = "A peak of the excitation would look like a mode, so mark any measured force as an input."


def modes_found(modes: int, others: int, symbol: str) -> str:
    if not modes and not others:
        return f"{symbol} has no oscillating pole, so it has no mode of vibration."
    rest = f", and {counted(others, 'other pole pair')}" if others else ""
    return f"{symbol} has {counted(modes, 'mode') if modes else 'no mode of vibration'}{rest}."


def missed_modes(frequencies: Sequence[float], timed: bool) -> str:
    places = listed([f"{frequency:.4g}" for frequency in frequencies])
    unit = "Hz" if timed else "cycles per sample"
    return (
        f"Poles also stay put at {places} {unit}, where the model has none. "
        "A higher order may find a weak mode there."
    )


def unconfirmed_modes(numbers: Sequence[int]) -> str:
    which = f"mode{'s' * (len(numbers) > 1)} {listed(list(map(str, numbers)), 8)}"
    return f"The diagram does not confirm {which}: no pole stays put there as the order rises."
