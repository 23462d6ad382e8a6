from .bidding import Bid as Bid
from .bidding import optimal_bid as optimal_bid
from .errors import InputError as InputError
from .plant import Plant as Plant
from .signal import Signal as Signal
from .sweeps import Sweep as Sweep
from .sweeps import sweep as sweep

__version__: str
