from itertools import count

from sympy_sparsemul.runtime import progress


def test_the_bar_follows_a_fraction_that_goes_down(capsys, monkeypatch):
    monkeypatch.setattr(progress, "monotonic", count().__next__)
    updates = [("classical", 0.99), ("classical", 0.1), ("dense", 0.0), ("dense", 0.7)]
    bar = progress.Bar()
    for stage, fraction in updates:
        bar(progress.Progress(stage, fraction))
        assert f"{stage}: {fraction:4.0%}" in capsys.readouterr().err.split("\r")[-1]
    bar.close()
