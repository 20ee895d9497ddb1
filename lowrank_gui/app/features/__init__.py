"""Each module here plugs one feature into the window, through ``install(shell)``.

They are imported at start-up, so they import their views only inside the factories they register.
"""

from collections.abc import Iterable
from importlib import import_module

from lowrank_gui.app.shell import Shell

FEATURES = (
    "basics",
    "bench",
    "board",
    "crash",
    "data",
    "diagnose",
    "export",
    "feedback",
    "help",
    "lessons",
    "modes",
    "montecarlo",
    "plots",
    "projects",
    "signals",
    "steps",
    "validate",
)


def install_features(shell: Shell, names: Iterable[str] | None = None) -> None:
    """Install the named features, by default all."""
    for name in FEATURES if names is None else names:
        import_module(f"{__name__}.{name}").install(shell)
