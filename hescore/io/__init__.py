"""Readers for users' files.

The readers are imported on first use, so that importing their options alone is quick.
"""

from typing import TYPE_CHECKING

import lazy_loader

if TYPE_CHECKING:
    from hescore.io.options import ReadOptions as ReadOptions
    from hescore.io.signals.reader import SignalReading as SignalReading
    from hescore.io.signals.reader import load_signal as load_signal
    from hescore.io.signals.reader import read_signal as read_signal

__getattr__, __dir__, __all__ = lazy_loader.attach(
    __name__,
    submod_attrs={
        "options": ["ReadOptions"],
        "signals.reader": ["SignalReading", "load_signal", "read_signal"],
    },
)
