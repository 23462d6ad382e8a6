"""The ``hes-dashboard`` command."""

import argparse
import sys
from collections.abc import Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

import hescore
from hescore.cli import arguments, inputs, output
from hescore.io.options import ReadOptions
from hescore.model.availability import Profile
from hescore.model.prices import Prices
from hescore.model.signal import Signal
from hescore.scenarios.scenario import Scenario
from hescore.support.parameters import Parameter


def main(words: Sequence[str] | None = None) -> int:
    """Serve the dashboard or export its study, and return the exit code."""
    output.tolerate_any_console()
    words = sys.argv[1:] if words is None else words
    parser = argparse.ArgumentParser(
        prog="hes-dashboard", description="Explore regulation bids in the browser."
    )
    parser.set_defaults(run=_serve, files=[])
    parser.add_argument("--version", action="version", version=f"hescore {hescore.__version__}")
    parser.add_argument("--port", type=int, default=8050, help="0 picks a free one. Default: 8050.")
    parser.add_argument(
        "--host", default="127.0.0.1",
        help="The address to listen on. Beyond loopback, users need the access token that is "
        "printed at the start, or that you set in HESCORE_TOKEN. Default: 127.0.0.1.",
    )  # fmt: skip
    parser.add_argument("--no-browser", action="store_true", help="Don't open a browser.")
    _add_signal(parser)
    export = parser.add_subparsers(title="instead of serving").add_parser(
        "export", help=_export.__doc__, description=_export.__doc__, allow_abbrev=False,
        usage="hes-dashboard export DIR [--signal FILE ...] [options]",
    )  # fmt: skip
    if "export" in words:  # its options come from the pages, which are slow to import
        _add_export(export)
    options = parser.parse_args(words)
    return output.run_politely("hes-dashboard", lambda: options.run(options))


def _add_signal(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--signal", dest="files", nargs="+", type=Path, metavar="FILE", default=argparse.SUPPRESS,
        help="Signal files or folders. Default: the synthetic year.",
    )  # fmt: skip
    arguments.add_options(parser, "reading the signal", ReadOptions.parameters())


def _add_export(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(run=_export)
    parser.add_argument(
        "export_folder", type=Path, metavar="DIR",
        help="Where to write. Only the unchanged files of an earlier export are replaced.",
    )  # fmt: skip
    _add_signal(parser)
    arguments.add_scenario(parser, money=True)
    for page, parameters in _page_options().items():
        named = (replace(parameter, key=option) for option, parameter in parameters.items())
        arguments.add_options(parser, f"the {page} page", named)


def _page_options() -> dict[str, dict[str, Parameter]]:
    """Each page's own settings by option, which is the URL's key unless that is taken."""
    from dashboard.export.study import exported_sections
    from dashboard.pages import PAGES

    taken = {"signal", "files", "scenario", "port", *(p.key for p in ReadOptions.parameters())}
    seen = {parameter.key for parameter in Scenario.parameters()}
    pages: dict[str, dict[str, Parameter]] = {}
    for page, section in exported_sections(PAGES):
        for parameter in (p for declared in section.options for p in declared.parameters()):
            if parameter.key not in seen:
                seen.add(parameter.key)
                prefix = f"{page.name.lower()}-" if parameter.key in taken else ""
                pages.setdefault(page.name, {})[prefix + parameter.key] = parameter
    return pages


def _given_signal(options: argparse.Namespace) -> Signal | None:
    if not options.files:
        return None
    signal = inputs.read_files(options.files, options)
    signal.windows()  # refuse now what no page could use
    return signal


def _serve(options: argparse.Namespace) -> None:
    from dashboard.server import listen, serve, share_freed_memory

    share_freed_memory()
    with listen(options.host, options.port) as listener:
        signal = _given_signal(options)
        from dashboard.workspace import Workspace

        output.announce_compiling()
        serve(Workspace(signal), listener, open_browser=not options.no_browser)


def _export(options: argparse.Namespace) -> None:
    """Write every figure and table, the scenario and an HTML report into a folder."""
    from dashboard.controls import as_text
    from dashboard.export.folder import write_folder
    from dashboard.pages import PAGES
    from dashboard.workspace import Workspace

    values = inputs.scenario_from(options).to_keys() | {
        parameter.key: parameter.parse(getattr(options, option))
        for parameters in _page_options().values()
        for option, parameter in parameters.items()
        if option in options
    }
    keys = {key: as_text(value) for key, value in values.items()}
    output.announce_compiling()
    workspace = Workspace(inputs.signal_from(options))
    keys["dataset"] = workspace.default_dataset
    kinds: dict[str, Any] = {"gen-profile": Profile, "load-profile": Profile, "prices": Prices}
    for key, kind in kinds.items():
        if dataset := inputs.hourly_from(keys[key], kind):
            keys[key] = workspace.lend(dataset)
    with closing(workspace):
        for warning in write_folder(options.export_folder, PAGES, workspace, keys):
            output.warn(warning)
    print(f"The study is in {options.export_folder}. Start with report.html.")
