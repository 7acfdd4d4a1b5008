"""The rendered alerts fire when they should, and only then."""

import shutil

import pytest
import yaml
from chart import Release
from processes import ROOT, run


def write_rules(file, directory):
    (directory / "rules.yaml").write_text(yaml.safe_dump(Release(file).one("PrometheusRule")["spec"]))


@pytest.mark.parametrize("file", ["production", "everything"])
def test_the_rules_are_valid(file, tmp_path):
    write_rules(file, tmp_path)
    run("promtool", "check", "rules", "--lint-fatal", tmp_path / "rules.yaml")


def test_the_rules_pass_their_cases(tmp_path):
    write_rules("production", tmp_path)
    run("promtool", "test", "rules", shutil.copy(ROOT / "tests/deploy/alert-cases.yaml", tmp_path))
