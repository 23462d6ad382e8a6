"""``hes signal``."""

import argparse
from collections import Counter

import numpy as np

from hescore.cli import arguments, inputs, output
from hescore.reports.quantities import signal_line
from hescore.simulation.settings import Operation, Sources


def add_commands(commands: arguments.Commands) -> None:
    """Add this module's commands."""
    parser = arguments.add_command(commands, "signal", _signal)
    market = [parameter for parameter in Operation.parameters() if parameter.key == "market"]
    arguments.add_options(parser, "scenario", [Sources.parameters()[0], *market])


def _signal(options: argparse.Namespace) -> None:
    """Describe a signal: its usable periods, energy drift and mileage."""
    scenario, source = inputs.scenario_from(options), inputs.signal_from(options)
    signal, window_s = scenario.market.signal(source), scenario.operation.window_s
    windows = signal.windows(window_s)
    statistics, noun = windows.statistics, windows.noun
    dropped = Counter(windows.dropped_reasons)
    result = {
        "windows": len(windows),
        "windows_dropped": len(windows.dropped_slots),
        "days_unrecorded": windows.break_days,
        "step_s": signal.step_s,
        "market": scenario.market.name,
        "mean_abs": statistics.mean_abs.mean(),
        "mean_energy": statistics.energy.mean(),
        "mean_drift": statistics.drift.mean(),
        "max_drift": statistics.drift.max(),
        "mean_mileage": statistics.mileage.mean(),
        "samples_clipped": signal.clipped,
        "dropped": windows.dropped_frame().to_dict("records"),
    }
    frequency = {}
    if source.quantity == "frequency":
        result["frequency_std_hz"] = std_hz = float(np.nanstd(source.values))
        frequency["Frequency, standard deviation"] = f"{1000 * std_hz:.1f} mHz"
    if options.json:
        output.print_signal_json(signal, result)
        return
    print(signal_line(signal, window_s), end="\n\n")
    output.print_pairs(
        {
            f"{noun.capitalize()}s": f"{windows.label(0)} to {windows.label(-1)}",
            "Step": f"{signal.step_s:g} s",
            **frequency,
            "Mean of |r|": f"{result['mean_abs']:.4f}",
            "Net energy W, mean": f"{result['mean_energy']:.4f} MWh per MW",
            "Drift W∞, mean": f"{result['mean_drift']:.4f} MWh per MW",
            "Drift W∞, largest": f"{result['max_drift']:.4f} MWh per MW",
            f"Mileage per {noun}, mean": f"{result['mean_mileage']:.2f}",
            **{f"Dropped: {reason}": f"{count:,}" for reason, count in dropped.items()},
        }
    )
