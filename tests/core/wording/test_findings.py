import pickle
from dataclasses import fields
from importlib import import_module
from pkgutil import iter_modules

import pytest

from lowrank_gui.core.wording import findings
from lowrank_gui.core.wording.caution import caution
from lowrank_gui.core.wording.findings.record import LongDelay, Trend, Trimmed
from lowrank_gui.core.wording.findings.timing import TimeGaps

KINDS = [
    kind
    for topic in iter_modules(findings.__path__)
    for kind in vars(import_module(f"{findings.__name__}.{topic.name}")).values()
    if isinstance(kind, type) and issubclass(kind, findings.Kind) and kind is not findings.Kind
]
EXAMPLES = {str: "{a}", list[str]: ["{a}", "b"], tuple[int, ...]: (0, 1), float: 0.25}


@pytest.mark.parametrize("kind", KINDS)
def test_every_kind_is_worded_and_equals_its_saved_form(kind):
    finding = kind(*(EXAMPLES.get(field.type, 2) for field in fields(kind)))
    assert finding.text and "{" not in str(finding).replace("{a}", "")
    assert finding == finding.saved() == pickle.loads(pickle.dumps(finding))
    assert findings.CAUTIONS[kind.code] == kind.caution, "kinds that share a code share its caution"


def test_a_finding_keeps_its_numbers_whatever_its_channels_are_called():
    finding = LongDelay(40, 12, ["a by 7 samples", "{b}"], (0, 1))
    assert finding.delay == 40
    assert finding.text == "{b} follows a by 7 samples by 40 samples, and the model can look back only 12."
    assert "1 gap, the first after sample 1,200: 3 rows missing" in TimeGaps(1, 1200, 3).text


def test_a_saved_warning_gives_the_same_caution():
    warnings = [Trend(["a"], (0,)), Trimmed(5, 9, ["a"], (0,))]
    for found in (warnings, [one.saved() for one in warnings]):
        assert caution(found, False) == "This may be wrong: the record has a trend."
