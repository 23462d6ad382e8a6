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
from hescore.cli.console import tolerate_any_console
from hescore.io.options import ReadOptions
from hescore.model.availability import Profile
from hescore.model.prices import EnergyPrices, Prices
from hescore.model.signal import Signal
from hescore.study.scenario import Scenario
from hescore.study.study_file import changed_keys
from hescore.support.parameters import Parameter


def main(words: Sequence[str] | None = None) -> int:
    """Serve the dashboard or export its study, and return the exit code."""
    tolerate_any_console()
    words = sys.argv[1:] if words is None else words
    parser = argparse.ArgumentParser(
        prog="hes-dashboard", description="Explore regulation bids in the browser."
    )
    parser.set_defaults(run=_serve, files=[])
    parser.add_argument("--version", action="version", version=f"hescore {hescore.__version__}")
    parser.add_argument("--port", type=int, default=8050, help="0 picks a free one. Default: 8050.")
    parser.add_argument(
        "--host",
        default="127.0.0.1",
        help="The address to listen on. Beyond loopback, users need the access token that is "
        "printed at the start, or that you set in HESCORE_TOKEN. Default: 127.0.0.1.",
    )
    parser.add_argument("--no-browser", action="store_true", help="Don't open a browser.")
    _add_signal(parser)
    export = parser.add_subparsers(title="instead of serving").add_parser(
        "export",
        help=_export.__doc__,
        description=_export.__doc__,
        allow_abbrev=False,
        usage="hes-dashboard export DIR [--signal FILE ...] [options]",
    )
    if "export" in words:  # its options come from the pages, which are slow to import
        _add_export(export)
    return output.run_politely("hes-dashboard", parser.parse_args(words))


def _add_signal(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "--signal",
        dest="files",
        nargs="+",
        type=Path,
        metavar="FILE",
        default=argparse.SUPPRESS,
        help="Signal files or folders. Default: the synthetic year.",
    )
    arguments.add_options(parser, "reading the signal", arguments.SIGNAL_READING)


def _add_export(parser: argparse.ArgumentParser) -> None:
    parser.set_defaults(run=_export)
    parser.add_argument(
        "export_folder",
        type=Path,
        metavar="DIR",
        help="Where to write. Only the unchanged files of an earlier export are replaced.",
    )
    _add_choices(parser)
    _add_signal(parser)
    arguments.add_scenario(parser, money=True)
    for page, parameters in _page_options().items():
        named = (replace(parameter, key=option) for option, parameter in parameters.items())
        arguments.add_options(parser, f"the {page} page", named)


def _add_choices(parser: argparse.ArgumentParser) -> None:
    from dashboard.export.files import MEDIA_TYPES
    from dashboard.export.selection import names_by_page, parts_of
    from dashboard.pages import PAGES
    from hescore.figures.sizes import SIZES

    pages = (f"{page} ({', '.join(n)})" for page, n in names_by_page(parts_of(PAGES)).items())
    usual = "Default: SVG double, PDF column and double, PNG double and slide."
    group = parser.add_argument_group("what to export")
    for option, words in {
        "only": f"Pages, figures or tables: {'; '.join(pages)}. Default: all.",
        "formats": f"Some of {', '.join(MEDIA_TYPES)}. Default: all.",
        "sizes": f"Some of {', '.join(SIZES)}. {usual}",
    }.items():
        many: dict[str, Any] = {"nargs": "+", "action": "extend", "default": [], "metavar": "NAME"}
        group.add_argument(f"--{option}", dest=f"export_{option}", help=words, **many)


def _page_options() -> dict[str, dict[str, Parameter]]:
    """Each page's own settings by option, which is the URL's key unless that is taken."""
    from dashboard.export.selection import parts_of
    from dashboard.pages import PAGES

    taken = {"signal", "files", "scenario", "port", "only", "formats", "sizes"}
    taken |= {parameter.key for parameter in ReadOptions.parameters()}
    seen = {parameter.key for parameter in Scenario.parameters()}
    pages: dict[str, dict[str, Parameter]] = {}
    for page, section in ((part.page, part.section) for part in parts_of(PAGES)):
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
    """Write every figure and table, or those chosen, with the study file and an HTML report."""
    from dashboard.controls import as_text
    from dashboard.export.drawing_pool import rare_collection
    from dashboard.export.folder import write_folder
    from dashboard.export.selection import Order, study_keys
    from dashboard.pages import PAGES
    from dashboard.workspace import Workspace

    wanted = options.export_only, options.export_formats, options.export_sizes
    order, scenario = Order.parse(PAGES, *map(",".join, wanted)), inputs.scenario_from(options)
    saved, known = getattr(options, "saved", {}), study_keys(PAGES)
    if unknown := sorted(key[:40] for key in saved.keys() - known):
        output.warn(f"The export has no use for these settings: {', '.join(unknown[:10])}.")
    values = {key: saved[key] for key in saved.keys() & known - scenario.to_keys().keys()}
    values |= changed_keys(scenario) | {
        parameter.key: parameter.parse(getattr(options, option))
        for parameters in _page_options().values()
        for option, parameter in parameters.items()
        if option in options
    }
    keys = {key: as_text(value) for key, value in sorted(values.items())}
    output.announce_compiling()
    workspace = Workspace(inputs.signal_from(options))
    keys["dataset"] = workspace.default_dataset
    kinds: dict[str, Any] = {
        "gen-profile": Profile,
        "load-profile": Profile,
        "prices": Prices,
        "energy-prices": EnergyPrices,
    }
    for key, kind in kinds.items():
        if dataset := inputs.hourly_from(keys.get(key, ""), kind):
            keys[key] = workspace.lend(dataset)
    with closing(workspace), rare_collection():
        for warning in write_folder(options.export_folder, order, workspace, keys):
            output.warn(warning)
    print(f"The study is in {options.export_folder}. Start with report.html.")
