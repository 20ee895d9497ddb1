"""Run the benchmarks and print them as Markdown: ``python -m tests.benchmarks [PART ...]``."""

import os
import platform
import sys
from importlib import import_module

from tests.benchmarks.harness import markdown

PARTS = (
    "numerics",
    "window",
    "accuracy",
    "rank",
    "panels",
    "signals",
    "gaps",
    "modes",
    "time_base",
    "verdicts",
)


def main(parts):
    if unknown := set(parts) - set(PARTS):
        sys.exit(f"There is no benchmark {unknown.pop()}. They are {', '.join(PARTS)}.")
    print(f"{platform.platform()}, {os.cpu_count()} cores, Python {platform.python_version()}")
    for part in parts or PARTS:
        module = import_module(f"tests.benchmarks.{part}")
        print(f"\n## {part}\n", flush=True)
        if hasattr(module, "tables"):
            print("\n\n".join(markdown(*table) for table in module.tables()), flush=True)
        else:
            verdicts = {True: "met", False: "**missed**", None: ""}
            rows = [[row.work, row.measured, row.target, verdicts[row.met]] for row in module.rows()]
            print(markdown(["Work", "Measured", "Target", ""], rows), flush=True)


if __name__ == "__main__":
    main(sys.argv[1:])
