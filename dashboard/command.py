"""The ``hes-dashboard`` command."""

import argparse
import sys
from collections.abc import Mapping, Sequence
from contextlib import closing
from dataclasses import replace
from pathlib import Path
from typing import Any

import hescore
from hescore.cli import output, settings
from hescore.cli.console import tolerate_any_console
from hescore.cli.files import CommandDatasets, read_files
from hescore.cli.options import (
    HELP_ALL,
    RULES,
    SIGNAL_READING,
    Option,
    add_options,
    declared,
    option,
    scenario_groups,
    wrapped,
)
from hescore.io.options import ReadOptions
from hescore.simulation.settings import SYNTHETIC
from hescore.study.datasets import SOURCE_KINDS
from hescore.study.scenario import Scenario
from hescore.study.study_file import changed_keys
from hescore.support.parameters import Parameter, as_text

_EXPORT = "Write every figure and table, or those chosen, with the study file and an HTML report."
_EXPORT_MAIN = ("signal", "scenario", "only", "formats", "sizes", "market")
_SIGNAL = option(
    "signal",
    "Signal files or folders. Default: the synthetic year.",
    dest="files",
    nargs="+",
    type=Path,
    metavar="FILE",
    default=argparse.SUPPRESS,
)
_SIGNAL_GROUP = {"reading the signal": [_SIGNAL, *declared(SIGNAL_READING)]}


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
    parser.add_argument("--no-browser", action="store_true", help="Do not open a browser.")
    add_options(parser, {"controllers": [RULES], **_SIGNAL_GROUP}, brief=False)
    export = parser.add_subparsers(title="instead of serving").add_parser(
        "export",
        help=_EXPORT,
        description=wrapped(_EXPORT),
        allow_abbrev=False,
        usage="hes-dashboard export DIR [--signal FILE ...] [options]",
        formatter_class=argparse.RawDescriptionHelpFormatter,
    )
    if "export" in words:  # its options come from the pages, which are slow to import
        _add_export_options(export, brief=HELP_ALL not in words)
    return output.run_politely("hes-dashboard", parser.parse_args(words))


def _add_export_options(parser: argparse.ArgumentParser, *, brief: bool) -> None:
    parser.set_defaults(run=_export)
    parser.add_argument(
        "export_folder",
        type=Path,
        metavar="DIR",
        help="Where to write. Only the unchanged files of an earlier export are replaced.",
    )
    groups = {
        "what to export": _selection_options(),
        **_SIGNAL_GROUP,
        **scenario_groups(money=True),
    }
    for page, parameters in _page_options().items():
        groups[f"the {page} page"] = declared(replace(p, key=key) for key, p in parameters.items())
    add_options(parser, groups, _EXPORT_MAIN, brief=brief)


def _selection_options() -> list[Option]:
    from dashboard.export.files import MEDIA_TYPES
    from dashboard.export.selection import names_by_page, parts_of
    from dashboard.pages import PAGES
    from hescore.figures.sizes import SIZES

    pages = (f"{page} ({', '.join(n)})" for page, n in names_by_page(parts_of(PAGES)).items())
    usual = "Default: SVG double, PDF column and double, PNG double and slide."
    helps = {
        "only": f"The talk, or pages, figures and tables: talk; {'; '.join(pages)}. Default: all.",
        "formats": f"Some of {', '.join(MEDIA_TYPES)}. Default: all.",
        "sizes": f"Some of {', '.join(SIZES)}. {usual}",
    }
    many: dict[str, Any] = {"nargs": "+", "action": "extend", "default": [], "metavar": "NAME"}
    return [option(key, words, dest=f"export_{key}", **many) for key, words in helps.items()]


def _page_options() -> dict[str, dict[str, Parameter]]:
    """Return each page's own settings by option, which is the URL's key unless that is taken."""
    from dashboard.export.selection import parts_of
    from dashboard.pages import PAGES

    taken = {"signal", "files", "scenario", "rules", "port", "only", "formats", "sizes"}
    taken |= {parameter.key for parameter in ReadOptions.parameters()}
    seen = {parameter.key for parameter in Scenario.parameters()}
    pages: dict[str, dict[str, Parameter]] = {}
    for part in parts_of(PAGES):
        page = part.page.name
        for parameter in (p for each in part.section.options for p in each.parameters()):
            if parameter.key not in seen:
                seen.add(parameter.key)
                prefix = f"{page.lower()}-" if parameter.key in taken else ""
                pages.setdefault(page, {})[prefix + parameter.key] = parameter
    return pages


def _serve(options: argparse.Namespace) -> None:
    from dashboard.server import listen, serve, share_freed_memory

    share_freed_memory()
    with listen(options.host, options.port) as listener:
        signal = None
        if options.files:
            signal = read_files("signal", options.files, ReadOptions.from_keys(vars(options)))
            signal.windows()  # refuse now what no page could use
        from dashboard.workspace import Workspace

        output.announce_compiling()
        serve(Workspace(signal), listener, open_browser=not options.no_browser)


def _export(options: argparse.Namespace) -> None:
    from dashboard.export.drawing_pool import rare_collection
    from dashboard.export.folder import write_folder
    from dashboard.export.selection import Order
    from dashboard.pages import PAGES
    from dashboard.workspace import Workspace

    wanted = options.export_only, options.export_formats, options.export_sizes
    order = Order.parse(PAGES, *map(",".join, wanted))
    given = settings.keys_of(options)
    scenario = Scenario.from_keys(given)
    keys = _export_keys(options, given, scenario)
    output.announce_compiling()

    # The exported study names each dataset by its content, so that it opens on another machine.
    datasets = CommandDatasets(options, scenario)
    name = scenario.sources.dataset or datasets.default_signal(scenario.market)
    keys["dataset"] = name if name == SYNTHETIC else datasets.lend(datasets.signal(name))
    for key, kind in SOURCE_KINDS.items():
        is_built_in = keys.get(key, "").strip().lower() in datasets.built_in_labels(key)
        if key in keys and key != "dataset" and not is_built_in:
            keys[key] = datasets.lend(datasets.open(keys[key], kind.held_as))

    with closing(Workspace(datasets)) as workspace, rare_collection():
        for warning in write_folder(options.export_folder, order, workspace, keys):
            output.warn(warning)
    print(f"The study is in {options.export_folder}. Start with report.html.")


def _export_keys(
    options: argparse.Namespace, given: Mapping[str, str], scenario: Scenario
) -> dict[str, str]:
    """Return the URL keys of the study to export: the scenario's, and the pages' own."""
    from dashboard.export.selection import study_keys
    from dashboard.pages import PAGES

    known = study_keys(PAGES)
    if unknown := sorted(key[:40] for key in given.keys() - known):
        output.warn(f"The export has no use for these settings: {', '.join(unknown[:10])}.")
    values: dict[str, object] = {
        k: given[k] for k in given.keys() & known - scenario.to_keys().keys()
    }
    values |= changed_keys(scenario, given)
    for parameters in _page_options().values():
        for key, parameter in parameters.items():
            if key in options:
                values[parameter.key] = parameter.parse(getattr(options, key))
    return {key: as_text(value) for key, value in sorted(values.items())}
