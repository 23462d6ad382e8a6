from .availability import Profile as Profile
from .bidding import Bid as Bid
from .bidding import optimal_bid as optimal_bid
from .dispatch.controllers import BalancingController as BalancingController
from .dispatch.controllers import Controller as Controller
from .dispatch.controllers import PriorityController as PriorityController
from .dispatch.offline import OfflineDispatch as OfflineDispatch
from .dispatch.offline import offline_dispatch as offline_dispatch
from .dispatch.realtime import realtime_dispatch as realtime_dispatch
from .dispatch.trace import Dispatch as Dispatch
from .economics.assumptions import Economics as Economics
from .economics.profit import revenue as revenue
from .errors import InputError as InputError
from .io import read_signal as read_signal
from .io.prices import read_prices as read_prices
from .io.profiles import read_profile as read_profile
from .plant import Plant as Plant
from .scoring import paper_revenue as paper_revenue
from .scoring import performance_score as performance_score
from .signal import Signal as Signal
from .studies.asymmetry import asymmetry_study as asymmetry_study
from .studies.foresight import offline_study as offline_study
from .studies.sizing import sizing_study as sizing_study
from .sweeps import Sweep as Sweep
from .sweeps import sweep as sweep
from .synthetic import synthetic_signal as synthetic_signal

__version__: str
