"""Picking one window to look at."""

import numpy as np

from hescore.dispatch.realtime import ledger
from hescore.errors import InputError
from hescore.simulation.simulation import Simulation
from hescore.simulation.sweeps import windows_needed

SHORTCUTS = {"typical": "Typical", "quantile": "At zᵧ", "worst": "Worst", "binds": "SoC binds"}


def pick_window(simulation: Simulation, wanted: str, bid_mw: float, gamma: float) -> int | None:
    """The window with this number or shortcut. None if the SoC is to bind and never does."""
    count = len(simulation.windows)
    if wanted.isdecimal() and int(wanted) < count:
        return int(wanted)
    if wanted not in SHORTCUTS:
        raise InputError(
            f"The window must be a number from 0 to {count - 1} for this signal, or one of "
            f"{', '.join(SHORTCUTS)}; not “{wanted[:40]}”."
        )
    best_first = np.argsort(-simulation.sweep([bid_mw]).scores[:, 0], kind="stable")
    if wanted == "binds":
        binding = best_first[ledger(simulation, bid_mw).soc_binds[best_first] > 0]
        return int(binding[len(binding) // 2]) if binding.size else None
    share = {"typical": 0.5, "quantile": gamma, "worst": 1.0}[wanted]
    return int(best_first[windows_needed(share, count) - 1])
