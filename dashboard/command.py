"""The ``hes-dashboard`` command."""

import argparse
from collections.abc import Sequence
from pathlib import Path

import hescore
from hescore.cli import common
from hescore.io.options import ReadOptions
from hescore.signal import Signal


def main(arguments: Sequence[str] | None = None) -> int:
    """Serve the dashboard, and return the exit code."""
    common.tolerate_any_console()
    parser = argparse.ArgumentParser(
        prog="hes-dashboard", description="Explore regulation bids in the browser."
    )
    parser.add_argument("--version", action="version", version=f"hescore {hescore.__version__}")
    parser.add_argument(
        "--signal", dest="files", nargs="+", type=Path, metavar="FILE", default=[],
        help="Signal files or folders. Default: the synthetic year.",
    )  # fmt: skip
    parser.add_argument("--port", type=int, default=8050, help="0 picks a free one. Default: 8050.")
    parser.add_argument("--no-browser", action="store_true", help="Don't open a browser.")
    common.add_options(parser, "reading the signal", ReadOptions.parameters())
    options = parser.parse_args(arguments)
    return common.run_politely("hes-dashboard", lambda: _serve(options))


def _given_signal(options: argparse.Namespace) -> Signal | None:
    if not options.files:
        return None
    signal = common.read_files(options.files, options)
    signal.windows()  # refuse now what no page could use
    return signal


def _serve(options: argparse.Namespace) -> None:
    signal = _given_signal(options)
    from dashboard.server import serve
    from dashboard.workspace import Workspace

    serve(Workspace(signal), options.port, open_browser=not options.no_browser)
