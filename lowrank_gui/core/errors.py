"""The errors that the package raises on purpose."""

from lowrank_gui.core.findings import Topic


class LowRankError(ValueError):
    """The input cannot give a result. The message names the cause and the remedy.

    ``topic`` is the step that mends it, ``code`` a stable key such as ``"gaps"``, and ``channels``
    the column indexes concerned.
    """

    def __init__(
        self, message: str, topic: Topic = "data", code: str = "", channels: tuple[int, ...] = ()
    ) -> None:
        super().__init__(message)
        self.topic = topic
        self.code = code
        self.channels = channels


class Cancelled(Exception):
    """Raised by a progress callback to stop the computation that called it."""
