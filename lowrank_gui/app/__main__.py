"""``python -m lowrank_gui.app``."""

import sys

from lowrank_gui.app import main

if __name__ == "__main__":
    sys.exit(main())
