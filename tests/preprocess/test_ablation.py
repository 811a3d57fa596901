import importlib
from pathlib import Path

import pytest

from otsuvulture.preprocess.size import width_at_peak

ROOT = Path(__file__).parents[2]


@pytest.fixture
def rules(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "benchmarks")
    return {rule.name: rule for rule in importlib.import_module("ablation_rules").RULES}


def test_every_rule_of_the_ablation_still_edits_its_function(rules):
    assert [name for name, rule in rules.items() if rule.edited.__name__ not in rule.place] == []


def test_a_rule_is_off_only_for_a_while(rules):
    with rules["size: finest peak"].switched_off():
        assert width_at_peak([0, 5, 0, 9]) == 32
    assert width_at_peak([0, 5, 0, 9]) == 8
