"""``lowrank-id``: identification without a window, and without importing Qt."""

import io
import os
import sys
from collections.abc import Sequence

from lowrank_gui.cli.options import parser
from lowrank_gui.core.errors import LowRankError
from lowrank_gui.core.wording import spelling


def main(arguments: Sequence[str] | None = None) -> int:
    """Exit with 0 for a result, 1 for data or choices that give none, and 2 for a malformed command."""
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors=spelling.ERRORS)  # Windows code pages have no minus sign.
    asked = parser().parse_args(arguments)

    from lowrank_gui.cli.output import as_json, as_text
    from lowrank_gui.cli.run import run
    from lowrank_gui.files.export.formats import export

    try:
        outcome = run(asked)
        for target in asked.export:
            export(target, outcome.work)
        print(as_json(outcome) if asked.json else as_text(outcome), flush=True)
    except LowRankError as error:
        print(f"lowrank-id: {error}", file=sys.stderr)
        return 1
    except MemoryError:
        advice = "Use fewer channels (--channels) or samples (--range, --prepare decimate:factor=4)"
        print(f"lowrank-id: There is not enough memory. {advice}, or a lower order.", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    except BrokenPipeError:
        # The reader has seen enough. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    return 0
