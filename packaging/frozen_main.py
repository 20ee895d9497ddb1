"""The entry point of both programs in the bundle. The executable's name says which is meant."""

import multiprocessing
import sys
from pathlib import Path


def main() -> int:
    if Path(sys.executable).stem == "lowrank-id":
        from lowrank_gui import cli

        return cli.main()
    from lowrank_gui import app

    return app.main()


if __name__ == "__main__":
    multiprocessing.freeze_support()  # Monte Carlo workers are copies of this executable.
    sys.exit(main())
