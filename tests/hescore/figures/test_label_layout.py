import pytest

from hescore.figures.charts import Axis, Chart, Region, Rule
from hescore.figures.label_layout import region_label_x, rule_labels, visible_regions


@pytest.mark.parametrize(
    ("places", "labels"),
    [
        ((2, 8, 14), ["β₁", "β₂", "C*"]),
        ((8, 8, 14), ["β₁ = β₂", "C*"]),
        ((8, 8, 8), ["β₁ = β₂ = C*"]),
        ((2, 14.2, 14), ["β₁", "C* < β₂"]),
        ((2, 55, 14), ["β₁", "C*"]),
    ],
)
def test_labels_that_would_touch_are_merged(places, labels):
    rules = [Rule(name, x, "ink") for name, x in zip(("β₁", "β₂", "C*"), places, strict=True)]
    assert [
        label.text for label in rule_labels(Chart("", Axis("", (0, 20)), [], rules=rules))
    ] == labels


def test_regions_are_cut_to_the_axis_and_lose_labels_that_do_not_fit():
    regions = [
        Region("none", 8, 8, "ink"),
        Region("narrow", 8, 9, "ink"),
        Region("wide", 9, 99, "ink"),
    ]
    shown = visible_regions(Chart("", Axis("", (0, 20)), [], regions=regions))
    assert [(region.label, region.end) for region in shown] == [("", 9), ("wide", 20)]


@pytest.mark.parametrize(("rule_x", "label_x"), [(15, 6), (5, 8.5), (8, 4)])
def test_a_regions_label_keeps_clear_of_a_rule(rule_x, label_x):
    region = Region("compliant", 0, 12, "good")
    chart = Chart("", Axis("", (0, 20)), [], rules=[Rule("C*", rule_x, "bid")], regions=[region])
    assert region_label_x(chart, region) == label_x
