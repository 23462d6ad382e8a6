import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import hescore
from hescore import Plant, Signal
from hescore.bidding.arguments import configured
from tests import reference, strategies

AS_THE_PAPER = {
    "market": "up-down",
    "controller": "priority",
    "soc": "reset",
    "basepoint": 0,
    "cap": False,
}


@given(strategies.signals(), strategies.real_plants(), strategies.bids, strategies.bids)
def test_each_direction_is_scored_over_its_own_samples(signal, plant, up, down):
    simulation, _ = configured(signal, plant, {"market": "up-down"})
    target, output, basepoint, _ = reference.operated(simulation, up, down)
    found = simulation.scores(np.array([up]), np.array([down])).values[..., 0]
    for scores, sign in zip(found, (1, -1), strict=True):
        for window, own in enumerate(sign * simulation.windows.values > 0):
            asked, given = ((mw - basepoint)[window, own] for mw in (target, output))
            plain = hescore.performance_score(asked, given) if own.any() else np.nan
            assert scores[window] == pytest.approx(plain, abs=1e-7, nan_ok=True)


@pytest.mark.parametrize(
    ("gen", "means", "pair"),
    [
        (3, (0.727956, 0.910888), (12.25, 11.75)),
        (8, (0.929972, 0.910048), (20.25, 11.75)),
        (25, (1, 0.905353), (46.75, 11.75)),
    ],
)
def test_the_real_fortnight(real_signal, gen, means, pair):
    bid = hescore.optimal_bid(real_signal, Plant(gen_mw=gen), **AS_THE_PAPER)
    scores = bid.simulation.scores(np.array([16.0]), np.array([10.0])).values[..., 0]
    assert np.nanmean(scores, axis=1) == pytest.approx(means, abs=1e-6)
    assert (bid.up_mw, bid.down_mw) == pytest.approx(pair, abs=0.25)  # the reference's grid


@settings(max_examples=10)
@given(
    st.integers(0, 99),
    st.sampled_from([Plant(0.6, 0.3, 1, 1), Plant(0, 0, 1, 0.3), Plant(1.5, 0, 0.5, 0.2)]),
    st.sampled_from([AS_THE_PAPER, {"market": "up-down", "cap": False}, {"market": "up-down"}]),
    st.sampled_from([1, 3]),
)
def test_the_search_earns_what_the_best_pair_of_a_whole_grid_does(seed, plant, how, up_price):
    signal = Signal.from_array(hescore.synthetic_signal(days=1, seed=seed).values[::10], 20)
    bid = hescore.optimal_bid(signal, plant, up_price=up_price, down_price=1, **how)
    up, down = (np.ravel(ticks) / 10 for ticks in np.mgrid[1:61, 1:61])
    sides = bid.simulation.scores(up, down).values
    shares = (sides >= 0.75 - 1e-12).sum(axis=1) / (~np.isnan(sides)).sum(axis=1)
    allowed = (shares >= 0.9).all(axis=0)
    if bid.simulation.operation.cap:
        room = bid.simulation.room
        allowed &= (up <= room.up_mw.min() + 1e-9) & (down <= room.down_mw.min() + 1e-9)
    means = np.nanmean(sides, axis=1)
    paid = (up_price * up * means[0] + down * means[1]) / (up_price + 1)
    assert bid.pair.paid_mw >= 0.995 * paid[allowed].max(initial=0)
    assert all(share is None or share >= 0.9 for share in bid.pair.compliances)


def test_the_cap_counts_what_the_battery_can_sustain():
    plant = Plant(0, 0, 5, 2, charge_efficiency=1, discharge_efficiency=1, soc_start=0.3)
    bid = hescore.optimal_bid(Signal.from_array([0.2, -0.1] * 900), plant, market="up-down")
    assert (bid.up_mw, bid.down_mw, bid.bid_mw, bid.cause) == (0.8, 2.4, 0.8, "market_cap")
