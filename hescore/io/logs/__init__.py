"""Read the log of a plant's meter, with the signal, the bid and the basepoint beside it."""

from hescore.io.logs.offers import with_offer
from hescore.io.logs.reader import load_log, read_log

__all__ = ["load_log", "read_log", "with_offer"]
