"""``hes prices``."""

import argparse
import math
from dataclasses import replace
from pathlib import Path

from hescore.cli import arguments, output
from hescore.io.options import PRICE_KEYS, ReadOptions

_HELP = {
    "sheet": "The workbook's sheet. By default, every one with prices or mileage.",
    "timezone": "The zone of times that name none.",
}


def add_commands(commands: arguments.Commands) -> None:
    """Add this module's commands."""
    parser = arguments.add_command(commands, "prices", _prices, signal=False)
    parser.add_argument(
        "files", nargs="+", type=Path, metavar="FILE",
        help="Files or folders of prices and of mileage, from Data Miner or gridstatus.",
    )  # fmt: skip
    offered = (p for p in ReadOptions.parameters() if p.key in PRICE_KEYS)
    arguments.add_options(
        parser, "reading files", [replace(p, help=_HELP.get(p.key, p.help)) for p in offered]
    )


def _prices(options: argparse.Namespace) -> None:
    """Describe files of regulation prices: their period and their means."""
    from hescore.io.prices.regulation import load_prices

    prices = load_prices(options.files, ReadOptions.from_keys(vars(options)))
    for note in prices.notes:
        output.warn(note)
    means = {
        "mean_capability_price": prices.mean_capability_price,
        "mean_performance_price": prices.mean_performance_price,
        "mean_mileage_ratio": prices.mean_mileage_ratio,
    }
    if options.json:
        known = {key: None if math.isnan(mean) else mean for key, mean in means.items()}
        source = {"prices": prices.label, "synthetic": prices.synthetic}
        output.print_json(None, {"intervals": prices.intervals, **known, **source})
        return
    capability, performance, ratio = (
        "not in the files" if math.isnan(mean) else f"{mean:,.3f}{unit}"
        for mean, unit in zip(means.values(), (" $/MW", " $/MW", ""), strict=True)
    )
    lengths = ", then ".join(f"{s / 60:g} min" for s in dict.fromkeys(prices.length_s.tolist()))
    print(f"{prices.label}: {prices.summary}", end="\n\n")
    output.print_pairs(
        {
            "Interval": lengths,
            "Capability price, mean": capability,
            "Performance price, mean": performance,
            "Mileage ratio, mean": ratio,
        }
    )
