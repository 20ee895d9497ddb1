"""What was done to a record's time axis before its model was fitted."""

from dataclasses import dataclass


@dataclass(frozen=True)
class TimeBase:
    """The blocks of a result are true of the record as it was given, whatever is said here."""

    stretch: float = 1.0
    """How far the low frequencies were spread out for the fit of W. It is 1 if they were not."""
    onsets: tuple[int, ...] = ()
    """Each channel's dead time in samples, with the short ones that the states hold."""
    input_onsets: tuple[int, ...] = ()
    """The same from each measured input to the channel that answers first."""
