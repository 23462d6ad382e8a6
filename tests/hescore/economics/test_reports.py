"""The command and the notebook give the same answer about a gain, and about a planned offer."""

import pickle
import re

import pytest

import hescore
from hescore import Economics, Plant, Signal
from hescore.cli import main
from hescore.reports.notebook import content_of
from hescore.study.study_file import study_json

WAVE = Signal.from_array([1.0, -1.0] * 1800)


@pytest.fixture
def study(tmp_path):
    """Save a study file that holds these settings."""

    def save(**settings):
        path = tmp_path / "study.json"
        path.write_text(study_json(settings))
        return path

    return save


def said(answer):
    return answer.headline, [caveat.text for caveat in answer.caveats]


def test_a_notebook_says_that_a_bid_does_not_comply():
    statement = hescore.revenue(WAVE, Plant(), 25)
    warning = "Your own bid complies in 0% of hours, short of the 90% asked for."
    for shown in (statement, pickle.loads(pickle.dumps(statement))):
        assert said(content_of(shown)["profit-answer"])[1][0] == warning
        assert warning in shown._repr_html_()


def test_a_plans_own_statements_can_be_displayed():
    plan = hescore.plan_offer(WAVE, Plant())
    assert all(" gains $" in each._repr_html_() for each in (*plan.replays, *plan.flats))


def test_hes_revenue_takes_the_bids_of_a_study_file(hes, wave_file, study):
    def bids(path, *options):
        result = hes.json("revenue", wave_file, "--scenario", path, *options)
        return result["up_mw"], result["down_mw"]

    assert bids(study(bid=5)) == (5, 5)
    assert bids(study(bid=5), "--bid", 4) == (4, 4)
    pair = study(market="up-down", bid=3, **{"down-bid": 2})
    assert bids(pair) == (3, 2)
    assert bids(pair, "--market", "pjm") == (3, 3)


@pytest.mark.parametrize("market", ["paper", "up-down"])
def test_the_notebook_and_the_command_agree(hes, wave_file, market):
    signal, costs = hescore.read_signal(wave_file), Economics(up_price=30, down_price=1)
    options = (
        wave_file,
        "--market",
        market,
        "--basepoint",
        "best",
        "--up-price=30",
        "--down-price=1",
    )
    settings = {"market": market, "basepoint": "best"}

    printed = hes.json("revenue", *options, "--bid", 25)
    statement = hescore.revenue(signal, Plant(), 25, costs, **settings)
    assert said(content_of(statement)["profit-answer"]) == (printed["headline"], printed["caveats"])

    printed = hes.json("offer", *options)
    plan = hescore.plan_offer(signal, Plant(), costs, **settings)
    assert said(content_of(plan)["offer-answer"]) == (printed["headline"], printed["caveats"])
    assert plan.flat_profit == pytest.approx(printed["flat_profit"])


def test_the_help_of_hes_revenue_leads_with_ten_options(capsys):
    with pytest.raises(SystemExit):
        main(["revenue", "--help"])
    flags = re.findall(r"^  --([a-z-]+)", capsys.readouterr().out, re.MULTILINE)
    main_ones = "bid market gen load battery energy prices energy-prices fuel-cost load-value"
    assert [flag for flag in flags if flag != "help-all"][:10] == main_ones.split()
