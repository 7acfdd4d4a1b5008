"""The released chart values still work. tests/release/README.md says how the list is kept."""

import functools

import pytest
from chart import CHART
from processes import ROOT, run

RELEASE = ROOT / "tests/release"
LINES = [line for line in (RELEASE / "chart-values.txt").read_text().splitlines() if not line.startswith("#")]


@functools.cache
def render(*settings):
    return run("helm", "template", "mimewise", CHART, *(f"--set-json={setting}" for setting in settings))


@pytest.mark.parametrize("line", LINES)
def test_a_released_value_is_accepted_and_takes_effect(line):
    setting, *needs = line.split()
    assert render(*needs, setting) != render(*needs)


def test_a_copy_of_the_released_defaults_is_accepted():
    assert "kind: Deployment" in run("helm", "template", "mimewise", CHART, "--values", RELEASE / "chart-defaults.yaml")
