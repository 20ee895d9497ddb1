"""The failed assumptions that a verdict must be read with."""

from collections.abc import Iterable

from lowrank_gui.core.findings import Finding

# Importing a topic enters its kinds in CAUTIONS.
from lowrank_gui.core.wording.findings import CAUTIONS, gaps, inputs, noise, orders, partition, rank, record  # noqa: F401


def caution(findings: Iterable[Finding], exact_relation: bool) -> str:
    """The warnings in brief, or nothing if none bears on the diagnosis."""
    failed = [one for one in findings if one.level == "warning" and CAUTIONS.get(one.code, "") is not None]
    if not failed:
        return ""
    clauses = dict.fromkeys(clause for one in failed if (clause := CAUTIONS.get(one.code)))
    lead = "The relation is exact, but W may be off" if exact_relation else "This may be wrong"
    first = f"{lead}: {'; '.join(clauses)}." if clauses else f"{lead}."
    return " ".join([first, *(one.text for one in failed if not CAUTIONS.get(one.code))])
