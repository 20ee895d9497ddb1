import json

import numpy as np
import pytest

from lowrank_gui.cli import main
from tests.support.panels import panel


def written(path, values):
    header = ",".join(f"s{k}" for k in range(values.shape[1]))
    np.savetxt(path, values, delimiter=",", header=header, comments="")
    return str(path)


@pytest.mark.slow
def test_a_trending_panel_with_an_identity_is_validated_as_it_was_prepared(tmp_path, capsys):
    y = panel(24, 700, 2, 0.3, 0, "autoregressive").y
    y[:, 3] = y[:, 0] + y[:, 1]
    first = written(tmp_path / "first.csv", y[:400].cumsum(axis=0))
    # Left to itself, the step would not difference this record.
    second = written(tmp_path / "second.csv", y[400:])
    arguments = [first, "--prepare", "make_stationary", "--rank", "2"]
    assert main([*arguments, "--export", str(tmp_path / "report.html")]) == 0
    assert "<li>s3 = s0 + s1</li>" in (tmp_path / "report.html").read_text(encoding="utf-8")
    text = capsys.readouterr().out
    assert "2 shared sources explain" in text.splitlines()[0]
    assert "Identities\n  s3 = s0 + s1\n" in text and "Made stationary (difference): s0, s1" in text
    assert "Step response" not in text
    assert main([*arguments, "--validate", second, "--json", "--rebuild", str(tmp_path / "out.csv")]) == 0
    (identity,) = json.loads(capsys.readouterr().out)["rank_evidence"]["identities"]
    assert (identity["channel"], identity["terms"]) == (3, [0, 1]) and np.allclose(identity["weights"], 1)
    assert len((tmp_path / "out.csv").read_text().splitlines()) == 1 + 299
