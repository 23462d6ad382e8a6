"""The `Simulation` class: a plant on a signal in a market, from which every analysis starts."""

from collections.abc import Callable
from dataclasses import KW_ONLY, dataclass, field, replace
from functools import cached_property
from numbers import Real
from typing import Any, Self, TypeVar

import numpy as np
from numpy.typing import ArrayLike

from hescore.errors import InputError, blaming, require
from hescore.markets.market import Market
from hescore.markets.scores.rule import ScoreRule
from hescore.model.availability import Profile
from hescore.model.bounds import Bounds
from hescore.model.conflicts import connection_conflicts
from hescore.model.forecast import Forecast, Outlook
from hescore.model.offer import Offer
from hescore.model.plant import Plant
from hescore.model.signal import Signal
from hescore.model.windows import Windows, first_samples
from hescore.simulation.basepoints import Placing, check_reach, steady_middle_mw
from hescore.simulation.headroom import Room
from hescore.simulation.kernels import draft_stride, score_flat
from hescore.simulation.scores import Scores
from hescore.simulation.settings import LARGEST_BID_MW, Operation
from hescore.simulation.setup import Control, Setup
from hescore.simulation.sweeps import Sweep
from hescore.support.arrays import Floats, Ints, read_only
from hescore.support.cache import ResultCache
from hescore.support.memo import Memo

_Result = TypeVar("_Result")

_SMALLEST_BID_MW = 1e-9
_MOST_SCORES = 200_000_000


def unwatched(done: int, total: int) -> None:
    """Do nothing. This is the checkpoint of a simulation whose progress nobody follows."""


@dataclass(frozen=True)
class Simulation:
    """Everything that a window's score depends on, except the bid.

    ``site`` is the whole plant, and `plant` is the part of it that regulates.
    """

    signal: Signal
    site: Plant
    operation: Operation = field(default_factory=Operation)
    gen_profile: Profile | None = None
    load_profile: Profile | None = None
    _: KW_ONLY
    gen_forecast: Forecast | None = None  # without one, the weather is taken as known
    fitted_quantile: float = 0.1  # of the forecast; it counts unless the operation sets one
    every_nth_day: int = 1  # above 1, only a sample of days is simulated, as a quick approximation
    balanced: bool = False  # whether that sample resembles the whole signal, which takes longer
    lean: float = 0.5  # where the "best" basepoint lies, from 0 (most import) to 1 (most export)
    # The inputs for which `bidding.basepoint.fitted` set `lean` and the quantile, to fit only once.
    fitted_to: object = field(default=None, compare=False, repr=False)
    cache: ResultCache | None = field(default=None, compare=False)
    # Long computations call this with the windows done and their total. It may raise to cancel.
    checkpoint: Callable[[int, int], None] = field(default=unwatched, compare=False)

    def __post_init__(self) -> None:
        require(self.signal, Signal, "Make one with read_signal or Signal.from_series.")
        require(self.site, Plant, "Make one like Plant(gen_mw=3).")
        for profile in (self.gen_profile, self.load_profile):
            if profile is not None:
                makers = "read_profile, Profile(values), synthetic_sun() or synthetic_wind()"
                require(profile, Profile, f"Make one with {makers}.")
        check_reach(self.site, self.operation)
        if self.has_profile and (self.site.demand_mw or self.site.load_min_mw):
            profiles = self.gen_profile, self.load_profile
            means = (float(np.nanmean(each.values)) if each else 1.0 for each in profiles)
            if problems := list(connection_conflicts(self.site, *means)):
                raise InputError(*problems)

    @cached_property
    def plant(self) -> Plant:
        """The assets that follow the signal, within the battery depth that they may use."""
        return self.operation.regulating_part(self.site)

    @property
    def market(self) -> Market:
        """The market that the plant bids in."""
        return self.operation.venue

    @property
    def score_rule(self) -> ScoreRule:
        """The rule that scores each window."""
        return self.operation.score_rule

    @cached_property
    def windows(self) -> Windows:
        """The signal r, cut into the market's periods."""
        signal = self.market.signal(self.signal)
        whole = signal.windows(self.score_rule.window_s)
        return whole.every_nth_day(self.every_nth_day, balanced=self.balanced)

    @property
    def first_samples(self) -> Ints:
        """The index of each window's first sample in the signal."""
        return first_samples(self.windows, self.market.signal(self.signal).start)

    @property
    def has_profile(self) -> bool:
        """Whether availability varies. The knees are those of the nameplate ratings even then."""
        return self.gen_profile is not None or self.load_profile is not None

    @property
    def recharges(self) -> bool:
        """Whether trades restore the state of charge."""
        return self.operation.recharges(self.plant)

    @cached_property
    def availability(self) -> Floats:
        """The share of each rating that is available, as windows × (generator, load)."""
        windows, profiles = self.windows, (self.gen_profile, self.load_profile)
        # Matching a profile is slow, and a search makes many simulations on the same windows.
        known: dict[object, Floats] = windows.__dict__.setdefault("_availability", {})
        key = tuple(profile and profile.fingerprint for profile in profiles)
        if (found := known.get(key)) is None:
            columns = []
            for setting, profile in zip(("gen-profile", "load-profile"), profiles, strict=True):
                with blaming(setting):
                    columns.append(profile.shares(windows) if profile else np.ones(len(windows)))
            known.clear()
            known[key] = found = read_only(np.column_stack(columns))
        return found

    @cached_property
    def bounds(self) -> Bounds:
        """What the assets that regulate, and the grid connection, allow in each window."""
        return Bounds.of(self.site, self.availability, self.operation.assets)

    @cached_property
    def outlook(self) -> Outlook | None:
        """What the forecast tells of each window in advance. None without a forecast."""
        if (forecast := self.gen_forecast) is None:
            return None
        recent: Memo = self.windows.__dict__.setdefault("_outlooks", Memo(1))
        with blaming("gen-forecast"):
            return recent.get(forecast.fingerprint, lambda: forecast.outlook(self.windows))

    @property
    def quantile(self) -> float:
        """The quantile of the generator's output that a flat bid counts on, given a forecast."""
        typed = self.operation.quantile
        return self.fitted_quantile if typed is None else typed

    @cached_property
    def feels_weather(self) -> bool:
        """Whether the generator's availability changes what the assets that regulate can do."""
        return not Bounds.of(self.site, [(0, 1), (1, 1)], self.operation.assets).is_constant

    @property
    def counts_on_forecast(self) -> bool:
        """Whether a flat bid's basepoint or cap is made on a forecast."""
        follows = self.operation.cap or isinstance(self.operation.basepoint, str)
        return follows and self.outlook is not None and self.feels_weather

    @property
    def counted_quantile(self) -> float | None:
        """The `quantile`, or None if a flat bid does not count on a forecast."""
        return self.quantile if self.counts_on_forecast else None

    @property
    def has_open_quantile(self) -> bool:
        """Whether the quantile can matter to a flat bid, and is left to be fitted."""
        return self.operation.quantile is None and self.counts_on_forecast

    def counted_availability(self, quantile: float) -> Floats:
        """Return the `availability` that an offer counts on, at a quantile of any forecast."""
        if self.outlook is None:
            return self.availability
        return np.column_stack([self.outlook.counted(quantile), self.availability[:, 1]])

    @cached_property
    def counted_bounds(self) -> Bounds:
        """The `bounds` as they are known in advance, on which basepoints and caps are made."""
        if self.outlook is None:
            return self.bounds
        return Bounds.of(self.site, self.counted_availability(self.quantile), self.operation.assets)

    def with_known_weather(self) -> Self:
        """Return a copy without the forecast."""
        return replace(self, gen_forecast=None)

    def unfitted(self, **changes: Any) -> Self:
        """Return a copy with some fields changed, and without a fitted basepoint or quantile."""
        return replace(self, lean=0.5, fitted_quantile=Simulation.fitted_quantile, **changes)

    @property
    def may_starve_load(self) -> bool:
        """Whether there are windows in which the load's demand cannot be supplied."""
        bounds = self.bounds
        supply_mw = np.minimum(bounds.load_high_mw, bounds.gen_high_mw - bounds.grid_low_mw)
        has_slow_supply = self.plant.has_ramps and self.plant.import_limit_mw is not None
        return bool(bounds.demand_mw and (has_slow_supply or supply_mw.min() < bounds.demand_mw))

    @cached_property
    def placing(self) -> Placing:
        """How each window's basepoint is chosen."""
        steady_mw = None
        if self.has_profile and self.plant.has_ramps:
            steady_mw = steady_middle_mw(self.plant, self.counted_bounds, self.market)
        return Placing(self.operation.basepoint, self.lean, steady_mw)

    @cached_property
    def basepoint_mw(self) -> float:
        """The basepoint at full availability, before any recharging."""
        return float(self.placing.basepoints_mw(self.plant, Bounds.of(self.plant), self.market))

    @cached_property
    def centred(self) -> Plant:
        """The equivalent plant around a basepoint of 0, from which the knees are taken."""
        return self.plant.around(self.basepoint_mw)

    @cached_property
    def room(self) -> Room:
        """Each window's basepoint, and what the plant may offer around that basepoint."""
        room = Room.of(self.plant, self.counted_bounds, self.market, self.placing)
        return replace(room, ramp_mw=self.operation.ramp_reach_mw)

    @cached_property
    def real_room(self) -> Room:
        """What the plant can really deliver around those basepoints, once the weather is known."""
        if self.outlook is None:
            return self.room
        room = Room.around(self.plant, self.bounds, self.market, self.room.basepoint_mw)
        return replace(room, ramp_mw=self.room.ramp_mw)

    @property
    def capability_mw(self) -> Floats:
        """What the plant may offer both ways in each window, under the market's cap."""
        return np.asarray(np.minimum(self.room.up_mw, self.room.down_mw))

    @cached_property
    def setup(self) -> Setup:
        """The simulation as the plain numbers that the step loop takes."""
        control = Control.of(self.plant, self.operation, self.windows.step_s, self.placing)
        return Setup(
            **vars(control),
            windows=self.windows,
            rule=self.score_rule,
            bounds=self.bounds,
            flexible_mw=self.real_room.flexible_mw,
            checkpoint=self.checkpoint,
        )

    @cached_property
    def key(self) -> tuple[object, ...]:
        """Everything that a cached result of this simulation depends on."""
        data = (self.signal, self.gen_profile, self.load_profile)
        content: list[object] = [dataset and dataset.fingerprint for dataset in data]
        content.append(self.outlook and (self.outlook.key, self.quantile))
        sample = self.every_nth_day, self.balanced and self.every_nth_day > 1
        return *self.setup.key, *content, self.site, self.operation, self.basepoint_mw, *sample

    def draft(self, *, dragged: bool = False) -> Self | None:
        """Return a sample of days that can follow a slider, or None if the whole signal can."""
        nth = draft_stride(self.setup, dragged=dragged)
        return None if nth == 1 else replace(self, every_nth_day=nth, cache=None)

    def on_all_days(self) -> Self:
        """Return the simulation on the whole signal, if it is on a sample of days."""
        return replace(self, every_nth_day=1)

    def remember(
        self, what: tuple[object, ...], kind: type[_Result], compute: Callable[[], _Result]
    ) -> _Result:
        """Return a result of this simulation from the cache, or else compute it and keep it."""
        if self.cache is None:
            return compute()
        return self.cache.fetch((*what, *self.key), kind, compute)

    def with_plant(self, **changes: Any) -> Self:
        """Return a copy with some of the plant's values changed."""
        return replace(self, site=replace(self.site, **changes))

    def with_operation(self, **changes: Any) -> Self:
        """Return a copy with some of the operation's settings changed."""
        return replace(self, operation=replace(self.operation, **changes))

    def offer(self, up_mw: Offer | ArrayLike, down_mw: ArrayLike | None = None) -> Offer:
        """Make an `Offer` around this simulation's basepoint, from one bid or a bid per window.

        ``down_mw`` defaults to ``up_mw``. An `Offer` is returned unchanged.
        """
        if isinstance(up_mw, Offer):
            return up_mw
        up, down = (
            np.broadcast_to(np.asarray(mw, dtype=np.float64), len(self.windows))
            for mw in (up_mw, up_mw if down_mw is None else down_mw)
        )
        return Offer(up, down, self.room.basepoint_mw)

    def sweep(self, bids_mw: ArrayLike) -> Sweep:
        """Score every window at each bid."""
        bids = checked_bids(bids_mw)
        ascending, columns = np.unique(bids, return_inverse=True)
        scores = self.scores(ascending, ascending)
        if not np.array_equal(ascending, bids):
            values = read_only(scores.values[..., columns])
            scores = replace(scores, values=values, up_mw=bids[None], down_mw=bids[None])
        return Sweep.of(scores)

    def scores(self, up_mw: Floats, down_mw: Floats) -> Scores:
        """Score offers that are the same in every window. ``up_mw`` must ascend."""
        if len(up_mw) * len(self.windows) > _MOST_SCORES:
            raise InputError(
                f"{len(up_mw):,} bids × {len(self.windows):,} periods is more than the "
                f"{_MOST_SCORES:,} scores that one sweep can hold. Ask for fewer bids at a time."
            )
        values = self.remember(
            ("sweep", up_mw.tobytes(), down_mw.tobytes()),
            np.ndarray,
            lambda: score_flat(self.setup, up_mw, down_mw, self.room.basepoint_mw),
        )
        rule = self.score_rule
        return Scores(values, up_mw[None], down_mw[None], rule.products, rule.graded)


def checked_bids(bids_mw: ArrayLike) -> Floats:
    """Return the bids as a new flat array. Raise `InputError` for the first invalid bid."""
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
    """Return one bid as a float. Raise `InputError` if it is invalid."""
    if not isinstance(bid_mw, Real):
        raise InputError(f"The bid must be one number of MW, not a {type(bid_mw).__name__}.")
    return checked_bids(bid_mw).item()
