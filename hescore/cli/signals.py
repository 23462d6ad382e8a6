"""``hes signal``."""

import argparse
from collections import Counter

from hescore.cli import arguments, inputs, output
from hescore.settings import Sources
from hescore.wording.bids import signal_line


def add_commands(commands: arguments.Commands) -> None:
    """Add this module's commands."""
    parser = arguments.add_command(commands, "signal", _signal)
    arguments.add_options(parser, "library", Sources.parameters()[:1])


def _signal(options: argparse.Namespace) -> None:
    """Describe a signal: its usable hours, energy drift and mileage."""
    signal = inputs.signal_from(options)
    windows, statistics = signal.windows(), signal.statistics()
    dropped = Counter(windows.dropped_reasons)
    result = {
        "windows": len(windows),
        "windows_dropped": len(windows.dropped_slots),
        "step_s": signal.step_s,
        "mean_abs": statistics.mean_abs.mean(),
        "mean_energy": statistics.energy.mean(),
        "mean_drift": statistics.drift.mean(),
        "max_drift": statistics.drift.max(),
        "mean_mileage": statistics.mileage.mean(),
        "samples_clipped": signal.clipped,
        "dropped": windows.dropped_frame().to_dict("records"),
    }
    if options.json:
        output.print_json(signal, result)
        return
    print(signal_line(signal), end="\n\n")
    output.print_pairs(
        {
            "Hours": f"{windows.label(0)} to {windows.label(-1)}",
            "Step": f"{signal.step_s:g} s",
            "Mean of |r|": f"{result['mean_abs']:.4f}",
            "Net energy W, mean": f"{result['mean_energy']:.4f} MWh per MW",
            "Drift W∞, mean": f"{result['mean_drift']:.4f} MWh per MW",
            "Drift W∞, largest": f"{result['max_drift']:.4f} MWh per MW",
            "Mileage an hour, mean": f"{result['mean_mileage']:.2f}",
            **{f"Dropped: {reason}": f"{count:,}" for reason, count in dropped.items()},
        }
    )
