"""Where up and down are bid apart, rounding and ties never decide the answer."""

import numpy as np
import pytest

import hescore
from hescore import Plant
from hescore.study.bid_summary import BidSummary, near_cap

DAY = hescore.synthetic_signal(days=1)
STEP_MW = 0.1 + 1e-9


def bid_of(ratings, **settings):
    return hescore.optimal_bid(DAY, Plant(*ratings), market="up-down", **settings)


def random_ratings(rng):
    flexible = rng.integers(1, 250, 2) * [(1, 0), (0, 1), (1, 1)][rng.integers(3)] / 10
    return np.append(flexible, rng.integers(0, 8, 2))


@pytest.mark.parametrize("ratings", [(10.1, 0, 0, 0), (20, 3.3, 5, 5), (0, 0.3, 0, 0)])
def test_a_step_lost_to_rounding_does_not_move_the_basepoint(ratings):
    best, middle = (bid_of(ratings, basepoint=word) for word in ("best", "middle"))
    assert best.to_dict() == middle.to_dict()
    assert best.bid_mw > 0


@pytest.mark.parametrize("seed", range(8))
def test_doubling_a_plant_doubles_its_answer(seed):
    rng = np.random.default_rng(seed)
    ratings, prices = random_ratings(rng), [(1, 1), (1, 1), (1.02, 1), (1, 3)][seed % 4]
    settings = {"basepoint": "best", "up_price": prices[0], "down_price": prices[1]}
    one, two = (bid_of(times * ratings, **settings) for times in (1, 2))
    assert two.basepoint_mw == pytest.approx(2 * one.basepoint_mw)
    for name in ("bid_mw", "up_mw", "down_mw"):
        assert getattr(two, name) == pytest.approx(2 * getattr(one, name), abs=STEP_MW), name


def test_a_higher_price_still_draws_the_basepoint_to_its_side():
    bid = bid_of((10, 0, 0, 0), basepoint="best", up_price=2, down_price=1)
    assert (bid.basepoint_mw, bid.up_mw, bid.down_mw) == (0, 10, 0)


@pytest.mark.parametrize("seed", range(40))
def test_the_best_pair_is_never_worse_than_the_best_equal_bid(seed):
    rng = np.random.default_rng(seed)
    up_price, down_price = [(1, 1), (5, 1), (0, 1), (1, 0)][seed % 4]
    settings = {"cap": bool(rng.integers(2)), "threshold": rng.choice([0.5, 0.75, 0.95])}
    bid = bid_of(random_ratings(rng), up_price=up_price, down_price=down_price, **settings)

    def paid_mw(up_mw, down_mw):
        scores = bid.simulation.scores(np.array([up_mw]), np.array([down_mw]))
        complies = scores.complies(bid.gamma, bid.threshold)[0]
        return complies * scores.weighted_paid_mw(bid.rule.price_shares)[0]

    equal_mw = paid_mw(bid.bid_mw, bid.bid_mw)
    assert bid.pair.paid_mw >= equal_mw - 1e-9
    if min(bid.up_mw, bid.down_mw) < bid.bid_mw:
        raised = np.maximum([bid.up_mw, bid.down_mw], bid.bid_mw)
        assert bid.pair.paid_mw > max(equal_mw, paid_mw(*raised))
    for summary in filter(None, (BidSummary.of(bid), near_cap(bid.simulation, bid.rule))):
        assert summary.equal_paid_mw == pytest.approx(equal_mw)


def test_a_climb_that_ends_on_a_lower_peak_starts_again_from_the_equal_bid():
    settings = {"cap": False, "threshold": 0.95, "up_price": 0, "down_price": 1}
    bid = bid_of((0, 11.5, 4, 1), recharge=True, **settings)
    assert bid.pair.paid_mw >= bid.pair.equal_paid_mw > 9
