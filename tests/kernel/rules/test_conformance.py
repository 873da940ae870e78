"""The rules and histories that the method's authors saved give the counts that they must."""

import json

import pytest
from judge import all_ok, shared_data

import spolia


def rule_text(name, rule):
    lines = ["[[rule]]", f'name = "{name}"', f'left = "{rule["left"]}"']
    lines.append(f'right = "{rule["right"]}"')
    lines += [f'position.{n} = "({k}, {k * k}, 0)"' for k, n in enumerate(rule["needs_position"])]
    return "\n".join(lines)


@pytest.fixture(scope="module")
def saved():
    return json.loads(shared_data("jerboa-histories.json").read_text(encoding="utf-8"))


def test_each_rule_loads_as_it_is(saved):
    model = spolia.Model()
    for name, rule in saved["rules"].items():
        model.use_rules(rule_text(name, rule))
        assert len(model.operation(name).targets) == rule["left"].count("*")
    assert len(model.rules) == 15


@pytest.mark.parametrize("number", range(10))
def test_each_history_gives_its_counts_after_every_step(saved, number):
    rules = {name: rule_text(name, rule) for name, rule in saved["rules"].items()}
    steps = saved["histories"][number]["steps"]
    listing = "\n".join(f"{s['id']}-{s['rule']}({', '.join(s['names'])})" for s in steps)
    read = spolia.loads(listing, rules=rules)
    for model in (read, spolia.loads(read.dumps()), spolia.loads(read.listing())):
        for step in steps:
            model.cursor = step["id"]
            result = model.evaluate()
            assert all_ok(model)
            assert (result.darts, list(result.cells)) == (step["darts"], step["cells"]), step
