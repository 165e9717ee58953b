"""The alert rules name only what a worker serves."""

import re

import pytest
from ruamel.yaml import YAML

from hubhold.engine.stream.health import Health
from hubhold.engine.stream.lanes.feed_log import FeedLog
from hubhold.engine.web.metrics import HealthCollector
from hubhold.schemas.warnings import FeedWarning, Warnings
from tests.paths import CHECKOUT

GROUPS = YAML(typ="safe").load(CHECKOUT / "deploy" / "alerts.yml")["groups"]
RULES = {rule["alert"]: rule for group in GROUPS for rule in group["rules"]}


@pytest.fixture(scope="module")
def samples():
    health = Health()
    health.owns("NBO", True)
    health.lag("flights", 0, 1)
    health.dropped("flights", 1)
    health.stepped("NBO", 1, 0, False, 1)
    warnings = [FeedWarning(code=severity, text="", severity=severity) for severity in ("grave", "serious")]
    FeedLog("NBO", health).stepped(warnings, Warnings().plus(warnings))
    health.skipped_messages("NBO", "not about this hub", 1)
    return [sample for family in HealthCollector(health).collect() for sample in family.samples]


@pytest.mark.parametrize("alert", [name for name, rule in RULES.items() if not rule["expr"].startswith("up{")])
def test_every_metric_and_label_that_a_rule_names_is_served(alert, samples):
    rule, labels = RULES[alert], {"instance"}
    selectors = re.findall(r"(hubhold_\w+)(?:\{(.*?)\})?", rule["expr"])
    assert selectors
    for name, matchers in selectors:
        served = [sample.labels for sample in samples if sample.name == name]
        assert served, name
        labels.update(*served)
        for label, value in re.findall(r'(\w+)!?="(.*?)"', matchers):
            assert value in {each.get(label) for each in served}
    assert set(re.findall(r"\$labels\.(\w+)", rule["annotations"]["summary"])) <= labels


def test_the_manual_lists_every_metric(samples):
    manual = (CHECKOUT / "docs" / "production.md").read_text("utf-8")
    names = {re.sub(r"^hubhold_|_(bucket|count|sum)$", "", sample.name) for sample in samples}
    assert {name for name in names if f"`{name}`" not in manual} == set()
