"""Choosing the kernel for a sweep, and sharing it among the cores."""

import numpy as np

from hescore.control.runs import sweep_by_runs
from hescore.simulation.setup import Setup
from hescore.simulation.stepping import Offers, blocks
from hescore.support.arrays import Floats
from hescore.support.compiled import on_all_cores
from hescore.support.lanes import LANES, padded

_QUICK_SAMPLES = 700_000  # about a fortnight
_SMALLEST_SHARE = 16  # windows that are worth a thread


def goes_by_runs(setup: Setup) -> bool:
    """Whether the fastest sweep applies: Algorithm 1 as the paper has it, around any basepoint."""
    steers = setup.limits.band_low > 0 or setup.limits.band_high < 1
    full = (setup.available_mw == (setup.plant.gen_mw, setup.plant.load_mw)).all()
    return bool(_is_prompt(setup) and full and not steers)


def draft_stride(setup: Setup) -> int:
    """Every how many days make a sample that sweeps as fast as a slider moves."""
    effort = 0 if goes_by_runs(setup) else 2 if setup.plant.has_ramps else 1
    shares = (effort + setup.rule.effort) * setup.windows.values.size / _QUICK_SAMPLES
    # A few sizes only, since each sample is kept; and none a multiple of a week.
    return next((n for n in (1, 3, 9, 27, 81, 243) if n >= shares), 729)


def score_flat(setup: Setup, up_mw: Floats, down_mw: Floats, basepoints_mw: Floats) -> Floats:
    """Return products × windows × offers, for ascending offers of the same MW in every window."""
    windows, rule = setup.windows, setup.rule
    setup.checkpoint(0, len(windows))
    least, most = setup.range_mw
    up_room, down_room = most - basepoints_mw, basepoints_mw - least
    if goes_by_runs(setup):
        room_mw = float(up_room[0]), float(down_room[0])
        return sweep_by_runs(windows, setup.plant, room_mw, up_mw, carry=setup.limits.carry)[None]

    # Each offer's scores lie together in memory, as every summary reads them.
    by_offer = np.ones((len(up_mw), len(rule.products), len(windows)))
    scores, first = by_offer.transpose(1, 2, 0), 0
    if _is_prompt(setup):
        # What generator and load can follow alone is tracked perfectly, whatever the SoC.
        first = int(np.searchsorted(up_mw, min(up_room.min(), down_room.min()), "right"))
    if first == len(up_mw):
        return scores

    def work(span: slice, start: int, stop: int) -> None:
        columns = slice(first + start, first + stop)
        sizes = (padded(mw[columns]) for mw in (up_mw, down_mw))
        offers = Offers(*np.broadcast_arrays(*sizes, basepoints_mw[:, None]))
        for block in blocks(setup, offers, span=span):
            parts = block.scores[..., : stop - start]
            scores[:, block.rows, columns] = rule.by_product(parts)

    count = len(up_mw) - first
    if setup.limits.carry:  # each window needs the one before, so the cores share the offers
        on_all_cores(lambda a, b: work(slice(0, len(windows)), a, b), count, group=LANES)
    else:
        on_all_cores(lambda a, b: work(slice(a, b), 0, count), len(windows), _SMALLEST_SHARE)
    return scores


def _is_prompt(setup: Setup) -> bool:
    """Whether the paper's score is taken of a plant that acts at once, on a fixed basepoint."""
    late = setup.plant.has_ramps or setup.delay_steps
    return setup.rule.is_tracking and not late and not setup.trading.lead
