"""What one server holds for all its tabs."""

from collections.abc import Mapping
from contextlib import suppress

from dashboard.jobs import Jobs
from dashboard.uploads import Uploads
from hescore.control.runs import prepare
from hescore.errors import InputError
from hescore.io.library import refers_to
from hescore.markets import market_for
from hescore.markets.market import Market
from hescore.markets.paper import PAPER
from hescore.model.forecast import PREVIOUS_DAY
from hescore.model.signal import Signal
from hescore.study.datasets import DatasetStore
from hescore.study.resources import Resources
from hescore.study.set_aside import arranged
from hescore.support.cache import ResultCache
from hescore.support.memo import Memo

_QUICK_S = 0.05  # writing results that are quicker than this to disk would slow a slider


class Workspace(Resources):
    """The library's resources, with the running jobs and the uploads.

    Nothing here belongs to one tab, because each request brings its whole scenario. ``data`` is
    the signal that the server was started with, or a store of datasets that is ready to use.
    """

    def __init__(self, data: Signal | DatasetStore | None = None) -> None:
        datasets = data if isinstance(data, DatasetStore) else DatasetStore(data)
        super().__init__(datasets, ResultCache(quick_s=_QUICK_S))
        self.library = datasets.library
        self.jobs = Jobs()
        self.uploads = Uploads()
        self.readings = Memo(1)
        self.removed: set[str] = set()  # the ids of datasets that Undo can still bring back

    @property
    def first_market(self) -> Market:
        """The market to open on: the paper's, unless it cannot follow the given signal."""
        given = self.datasets.given
        return market_for(given.quantity) if given else PAPER

    def study(self, keys: Mapping[str, str]) -> dict[str, str]:
        """Return a URL's keys, with whatever cannot apply in its market set aside."""
        with suppress(InputError):  # a wrong market is refused by the report
            return arranged(keys, self.datasets.needs)
        return dict(keys)

    def label_of(self, name: str) -> str:
        """Return the name to show for a dataset, given its reference."""
        given = self.datasets.given
        if given and refers_to(name, given.fingerprint):
            return given.label
        if name == PREVIOUS_DAY:
            return self.datasets.built_in_labels("gen-forecast")[name]
        try:
            return (self.datasets.synthetic_profile(name) or self.library.find(name)).label
        except InputError:
            return f"{name[:60]} (not in this library)"

    def warm_up(self) -> None:
        """Prepare the signal and the first page's bid while the browser starts."""
        scenario = self.scenario({"market": self.first_market.name})
        simulation = self.simulation(scenario)
        prepare(simulation.windows)
        self.bid(simulation, scenario.rule)

    def close(self) -> None:
        """Stop all work, end the solvers and delete unfinished uploads and removed datasets."""
        self.jobs.cancel_all()
        super().close()
        self.uploads.discard_own()
        for key in self.removed:
            self.library.purge(key)
