"""A plant on a signal: the one value that sweeps, bids and studies start from."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from numbers import Real
from typing import Any, Self, TypedDict

import numpy as np
from numpy.typing import ArrayLike

from hescore.control.runs import sweep_by_runs
from hescore.control.stepwise import LANES, at_rest, limits_of, padded, sweep_windows
from hescore.errors import InputError, require
from hescore.markets.scores import pjm
from hescore.model.availability import Profile
from hescore.model.plant import Plant
from hescore.model.signal import Signal
from hescore.model.windows import Windows
from hescore.settings import LARGEST_BID_MW, Operation
from hescore.simulation.sweeps import Sweep
from hescore.support.arrays import Floats, Ints, read_only
from hescore.support.cache import ArrayCache
from hescore.support.compiled import on_all_cores

# Part of every cache key. Raise it with any change to a controller, a score or the windows.
ALGORITHM_VERSION = 2

_SMALLEST_BID_MW = 1e-9
_MOST_SCORES = 200_000_000
_QUICK_SAMPLES = 700_000  # about a fortnight
_BLOCK = 16  # windows between checkpoints


class Settings(TypedDict, total=False):
    """The keyword arguments of `sweep`, which the other public functions take as well."""

    controller: str
    soc: str
    score: str
    gen_profile: Profile | None
    load_profile: Profile | None


def _carry_on(done: int, total: int) -> None:
    """Report to no one."""


@dataclass(frozen=True)
class Simulation:
    """All that decides a window's score but the bid. With a ``cache``, results are kept.

    Long computations call ``checkpoint`` with the windows done and their total; it may raise to
    cancel them. ``every_nth_day`` above 1 makes a quick approximation from a sample of days.
    """

    signal: Signal
    plant: Plant
    operation: Operation = field(default_factory=Operation)
    gen_profile: Profile | None = None
    load_profile: Profile | None = None
    _: KW_ONLY
    every_nth_day: int = 1
    cache: ArrayCache | None = field(default=None, compare=False)
    checkpoint: Callable[[int, int], None] = field(default=_carry_on, compare=False)

    def __post_init__(self) -> None:
        require(self.signal, Signal, "Make one with read_signal or Signal.from_series.")
        require(self.plant, Plant, "Make one like Plant(gen_mw=3).")
        for profile in (self.gen_profile, self.load_profile):
            if profile is not None:
                require(profile, Profile, "Make one with read_profile or Profile(values).")

    @classmethod
    def of(
        cls,
        signal: Signal,
        plant: Plant,
        *,
        controller: str = "priority",
        soc: str = "reset",
        score: str = "paper",
        gen_profile: Profile | None = None,
        load_profile: Profile | None = None,
    ) -> Self:
        """From the arguments of the public functions."""
        return cls(signal, plant, Operation(controller, soc, score), gen_profile, load_profile)

    @property
    def windows(self) -> Windows:
        """The signal, cut as the score rule asks."""
        return self.signal.windows(self.operation.window_s).every_nth_day(self.every_nth_day)

    @property
    def has_profile(self) -> bool:
        """Whether availability varies, in which case the knees are the nameplate's."""
        return self.gen_profile is not None or self.load_profile is not None

    @cached_property
    def availability(self) -> Floats:
        """The share of the generator and of the load (columns) that each window has."""
        windows, profiles = self.windows, (self.gen_profile, self.load_profile)
        return np.column_stack(
            [p.shares(windows) if p else np.ones(len(windows)) for p in profiles]
        )

    @cached_property
    def available_mw(self) -> Floats:
        """The same, in MW."""
        return np.asarray(self.availability * (self.plant.gen_mw, self.plant.load_mw))

    @cached_property
    def capability_mw(self) -> Floats:
        """What the plant can deliver both ways in each window: β₁, less what is unavailable."""
        return np.asarray(np.maximum(self._without_battery_mw + self.plant.usable_battery_mw, 0))

    @property
    def _without_battery_mw(self) -> Floats:
        gen, load = self.available_mw.T
        return np.asarray(np.minimum(gen, load - np.minimum(self.plant.gen_min_mw, gen)))

    @property
    def key(self) -> tuple[object, ...]:
        """What a cached result of this simulation depends on."""
        data = (self.signal, self.gen_profile, self.load_profile)
        content = (dataset and dataset.fingerprint for dataset in data)
        return ALGORITHM_VERSION, *content, self.plant, self.operation, self.every_nth_day

    @property
    def goes_by_runs(self) -> bool:
        """Whether the fastest sweep applies: Algorithm 1 just as the paper has it."""
        plain = (self.operation.controller, self.operation.score) == ("priority", "paper")
        return plain and not self.plant.has_ramps and not self.has_profile

    def draft(self) -> Self | None:
        """A sample of days that sweeps as fast as a slider moves, or None if the whole does."""
        effort = 0 if self.goes_by_runs else 2 if self.plant.has_ramps else 1
        effort += {"paper": 0, "pjm-2025": 1, "pjm-legacy": 6}[self.operation.score]
        shares = effort * self.windows.values.size / _QUICK_SAMPLES
        # A few sizes only, since each sample is kept; and none a multiple of a week.
        nth = next((n for n in (1, 3, 9, 27, 81, 243) if n >= shares), 729)
        return None if nth == 1 else replace(self, every_nth_day=nth, cache=None)

    def remember(self, what: tuple[object, ...], compute: Callable[[], Floats]) -> Floats:
        """A result of this simulation, from the cache if there is one."""
        return compute() if self.cache is None else self.cache.fetch((*what, *self.key), compute)

    def with_plant(self, **changes: Any) -> Self:
        """The same, with some of the plant's values changed."""
        return replace(self, plant=replace(self.plant, **changes))

    def with_operation(self, **changes: Any) -> Self:
        """The same, operated or scored another way."""
        return replace(self, operation=replace(self.operation, **changes))

    def sweep(self, bids_mw: ArrayLike) -> Sweep:
        """Score every window at each bid."""
        bids = checked_bids(bids_mw)
        if len(bids) * len(self.windows) > _MOST_SCORES:
            raise InputError(
                f"{len(bids):,} bids × {len(self.windows):,} windows is more than the "
                f"{_MOST_SCORES:,} scores of one sweep. Ask for fewer bids at a time."
            )
        ascending, columns = np.unique(bids, return_inverse=True)
        scores = self.remember(("sweep", ascending.tobytes()), lambda: self._scores(ascending))
        if not np.array_equal(ascending, bids):
            scores = scores[:, columns]
        return Sweep(read_only(bids), read_only(scores))

    @cached_property
    def scored_steps(self) -> Ints:
        """The steps at which the score rule samples the output. The paper's needs none."""
        if self.operation.score == "paper":
            return np.empty(0, dtype=np.int64)
        windows = self.windows
        return pjm.sampled_steps(windows.step_s, windows.window_s, windows.values.shape[1])

    def score(self, windows: slice, errors: Floats, responses: Floats) -> Floats:
        """Scores (windows × bids) from each one's summed error and its output at `scored_steps`
        (windows × steps × bids), both as fractions of the bid."""
        if self.operation.score == "paper":
            return np.clip(1 - errors / self.windows.total_request[windows, None], 0, 1)
        signals = self.windows.values[windows, self.scored_steps]
        if self.operation.score == "pjm-legacy":
            return pjm.score_legacy(signals, responses)
        return pjm.score_2025(signals, responses, int(self.operation.basis))

    def score_outputs(self, windows: slice, bids_mw: Floats, outputs_mw: Floats) -> Floats:
        """Each window's score, from its bid and the plant's output at every step."""
        responses = outputs_mw / bids_mw[:, None]
        errors = np.abs(self.windows.values[windows] - responses).sum(axis=1, keepdims=True)
        return self.score(windows, errors, responses[:, self.scored_steps, None])[:, 0]

    def _scores(self, bids_mw: Floats) -> Floats:
        """Every window's score at each of the ascending bids."""
        self.checkpoint(0, len(self.windows))
        if self.goes_by_runs:
            return sweep_by_runs(self.windows, self.plant, bids_mw, carry=self.operation.carry)
        scores = np.ones((len(self.windows), len(bids_mw)), order="F")
        first = 0
        if self.operation.score == "paper" and not self.plant.has_ramps:
            # What generator and load can follow alone is tracked perfectly, whatever the SoC.
            first = int(np.searchsorted(bids_mw, self._without_battery_mw.min(), "right"))
        bids, rest = bids_mw[first:], scores[:, first:]
        if not bids.size:
            return scores
        if self.operation.carry:  # each window needs the one before, so the cores share the bids
            everything = slice(0, len(scores))
            on_all_cores(
                lambda a, b: self._step(everything, bids[a:b], rest[:, a:b]), len(bids), group=LANES
            )
        else:
            on_all_cores(lambda a, b: self._step(slice(a, b), bids, rest), len(scores), _BLOCK)
        return scores

    def _step(self, span: slice, bids_mw: Floats, scores: Floats) -> None:
        """Fill in some rows of ``scores``, step by step."""
        windows, plant = self.windows, self.plant
        limits = limits_of(plant, self.operation.controller, windows.step_s)
        caps_mw, bids = self.available_mw, padded(bids_mw)
        state = np.repeat(at_rest(plant, limits)[:, None], len(bids), axis=1)
        kept, order = np.unique(self.scored_steps, return_inverse=True)
        rows = np.full(windows.values.shape[1], len(kept))
        rows[kept] = np.arange(len(kept))
        for first in range(span.start, span.stop, _BLOCK):
            self.checkpoint(first - span.start, span.stop - span.start)
            block = slice(first, min(first + _BLOCK, span.stop))
            outputs = np.empty((block.stop - first, len(kept) + 1, len(bids)))
            errors = np.empty((block.stop - first, len(bids)))
            sweep_windows(
                windows.values[block], caps_mw[block], bids, limits, state, self.operation.carry,
                rows, outputs, errors,
            )  # fmt: skip
            scores[block] = self.score(block, errors / bids, outputs[:, order] / bids)[
                :, : len(bids_mw)
            ]


def checked_bids(bids_mw: ArrayLike) -> Floats:
    """Bids as a new flat array, or an `InputError` that names the first bad one."""
    try:
        bids = np.array(bids_mw, dtype=np.float64, ndmin=1)
    except (TypeError, ValueError):
        bids = np.empty(0)
    if bids.ndim != 1 or bids.size == 0:
        raise InputError("Bids must be a list of numbers in MW, such as 8, 10, 12.21.")
    bad = bids[~((bids >= _SMALLEST_BID_MW) & (bids <= LARGEST_BID_MW))]
    if bad.size:
        raise InputError(
            f"A bid must be above 0 and at most {LARGEST_BID_MW:,} MW, not {bad[0]:g}."
        )
    return bids


def checked_bid(bid_mw: float) -> float:
    """One bid, or an `InputError`."""
    if not isinstance(bid_mw, Real):
        raise InputError(f"The bid must be one number of MW, not a {type(bid_mw).__name__}.")
    return checked_bids(bid_mw).item()


def sweep(
    signal: Signal,
    plant: Plant,
    bids_mw: ArrayLike,
    *,
    controller: str = "priority",
    soc: str = "reset",
    score: str = "paper",
    gen_profile: Profile | None = None,
    load_profile: Profile | None = None,
) -> Sweep:
    """Dispatch and score every usable window of ``signal`` at each of ``bids_mw``. Never cached.

    ``controller`` is "priority" or "balancing", ``soc`` is "reset" or "carry", and ``score`` is
    "paper", "pjm-legacy" or "pjm-2025". The profiles limit the generator and the load hour by hour.

    >>> signal = Signal.from_array([1.0, -1.0] * 900)
    >>> sweep(signal, Plant(), bids_mw=[8, 10, 16]).scores.round(3)
    array([[1. , 0.8, 0.5]])
    """
    operation = Operation(controller, soc, score)
    return Simulation(signal, plant, operation, gen_profile, load_profile).sweep(bids_mw)
