"""``hes prices``."""

import argparse
import math
from dataclasses import replace
from pathlib import Path

import numpy as np

from hescore.cli import arguments, output
from hescore.io.options import ENERGY_PRICE_KEYS, PRICE_KEYS, ReadOptions
from hescore.model.prices import EnergyPrices, Prices

_HELP = {
    "sheet": "The workbook's sheet. By default, every one with prices or mileage.",
    "column": "The column of energy prices, by name or by number from 1.",
    "timezone": "The zone of times that name none. By default, the source's own.",
}

_Figures = dict[str, tuple[str, float, str]]  # by JSON key: a label, a value and its unit


def add_commands(commands: arguments.Commands) -> None:
    """Add this module's commands."""
    parser = arguments.add_command(commands, "prices", _prices, signal=False)
    parser.add_argument(
        "files",
        nargs="+",
        type=Path,
        metavar="FILE",
        help="Files or folders of regulation prices and mileage, or of energy prices.",
    )
    parser.add_argument(
        "--kind",
        choices=["prices", "energy-prices"],
        default="prices",
        help="Whether they are for regulation or for energy. Default: prices, for regulation.",
    )
    offered = (p for p in ReadOptions.parameters() if p.key in PRICE_KEYS + ENERGY_PRICE_KEYS)
    arguments.add_options(
        parser, "reading files", [replace(p, help=_HELP.get(p.key, p.help)) for p in offered]
    )


def _prices(options: argparse.Namespace) -> None:
    """Describe files of regulation prices or energy prices: their period and their means."""
    from hescore.io.prices import load_energy_prices, load_prices

    load = load_prices if options.kind == "prices" else load_energy_prices
    prices = load(options.files, ReadOptions.from_keys(vars(options)))
    for note in prices.notes:
        output.warn(note)
    figures = _of_regulation(prices) if isinstance(prices, Prices) else _of_energy(prices)
    if options.json:
        known = {key: None if math.isnan(mean) else mean for key, (_, mean, _) in figures.items()}
        source = {
            "currency": prices.currency,
            "prices": prices.label,
            "synthetic": prices.synthetic,
        }
        output.print_json({"intervals": prices.intervals, **known, **source})
        return
    lengths_min, counts = np.unique(prices.length_s / 60, return_counts=True)
    lengths = ", or ".join(f"{length:g} min" for length in lengths_min[np.argsort(-counts)])
    shown = {
        label: f"{value:,.3f} {unit}".strip()
        for label, value, unit in figures.values()
        if not math.isnan(value)
    }
    print(f"{prices.label}: {prices.summary}", end="\n\n")
    output.print_pairs({"Interval": lengths, **shown})


def _of_regulation(prices: Prices) -> _Figures:
    unit = prices.unit
    return {
        "mean_capability_price": ("Capability price, mean", prices.mean_capability_price, unit),
        "mean_performance_price": ("Performance price, mean", prices.mean_performance_price, unit),
        "mean_mileage_ratio": ("Mileage ratio, mean", prices.mean_mileage_ratio, ""),
        "mean_up_price": ("Up price, mean", prices.mean_up_price, unit),
        "mean_down_price": ("Down price, mean", prices.mean_down_price, unit),
    }


def _of_energy(prices: EnergyPrices) -> _Figures:
    unit = prices.unit
    return {
        "mean_energy_price": ("Energy price, mean", prices.mean_price, unit),
        "lowest_energy_price": ("Lowest", float(np.nanmin(prices.per_mwh)), unit),
        "highest_energy_price": ("Highest", float(np.nanmax(prices.per_mwh)), unit),
    }
