"""``hes prices``."""

import argparse
from dataclasses import replace

from hescore.cli import files, output
from hescore.cli.command import Command, file_list
from hescore.cli.options import JSON, declared, option
from hescore.io.options import ENERGY_PRICE_KEYS, PRICE_KEYS, ReadOptions

_KIND = option(
    "kind",
    "Whether the prices are for regulation or for energy. Default: prices, for regulation.",
    choices=["prices", "energy-prices"],
    default="prices",
)
# The help of the reading options that mean something else for prices than for a signal.
_HELP = {
    "sheet": "The workbook's sheet. By default, every one with prices or mileage.",
    "column": "The column of energy prices, by name or by number from 1.",
    "timezone": "The zone of times that name none. By default, the source's own.",
}
_READING = [
    replace(parameter, help=_HELP.get(parameter.key, parameter.help))
    for parameter in ReadOptions.parameters()
    if parameter.key in PRICE_KEYS + ENERGY_PRICE_KEYS
]


def _describe(options: argparse.Namespace) -> None:
    from hescore.reports.datasets.report import prices_report  # it imports Numba, which is slow

    prices = files.read_files(options.kind, options.files, ReadOptions.from_keys(vars(options)))
    output.print_report(prices_report(prices), options, said=prices.notes)


COMMAND = Command(
    "prices",
    "Describe files of regulation prices or energy prices: their dates and their means.",
    _describe,
    {"the question": [_KIND, JSON], "reading the files": declared(_READING)},
    positional=file_list(
        "+", "Files or folders of regulation prices and mileage, or of energy prices."
    ),
)
