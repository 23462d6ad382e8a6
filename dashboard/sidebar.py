"""The sidebar, which holds the settings that all pages share."""

import json

from dash import html

from dashboard.controls import (
    Component,
    action,
    aria,
    control,
    controls,
    data,
    fold,
    grouped,
    live,
    slot,
)
from dashboard.export.selection import PRESET_KEY
from dashboard.sections import source
from dashboard.workspace import Workspace
from hescore.economics.assumptions import Economics
from hescore.figures.charts import query
from hescore.markets import MARKETS
from hescore.markets.market import Market
from hescore.model.plant import Plant
from hescore.model.prices import currency_sign
from hescore.study.scenario import Scenario
from hescore.study.set_aside import supplied_keys, waiting_keys
from hescore.support.parameters import Parameter, as_text
from hescore.support.paths import packaged_file

# The controls of these groups move up from under More while the plant uses them.
_PLANT_GROUPS = "Grid connection", "The load's needs"


def sidebar(workspace: Workspace) -> Component:
    """Lay out the market, the signal and the plant. The other settings fold away under More."""
    others = {p.key: p for p in Scenario.parameters() if p not in Economics.parameters()}
    market, basepoint = others.pop("market"), others.pop("basepoint")
    ratings = [p for p in Plant.parameters() if p.slider]
    rule_sliders = [p for p in others.values() if p.slider and p not in ratings]
    movable = " ".join(p.key for p in others.values() if p.group in _PLANT_GROUPS)
    chosen = slot("source"), _presets(), slot("availability")
    style = "btn btn-sm btn-outline-secondary"
    upload = html.Button("Upload", className=style, **data(action="upload"))
    datasets = html.Fieldset([html.Legend("Datasets"), live(source.DATASETS, slot("datasets"))])
    files = [
        action("save", "floppy", "Save study"),
        action("load", "folder2-open", "Open"),
        action("reset", "arrow-counterclockwise", "Reset all"),
    ]
    return html.Aside(
        [
            _market(market, workspace),
            html.Div([live(source.SECTION, *chosen), upload], className="source"),
            html.Div(controls(ratings), className="sliders"),
            html.Div(id="in-use", **data(movable=movable)),
            control(basepoint),
            html.Div(controls(rule_sliders), className="sliders rule"),
            fold("More", *grouped(p for p in others.values() if p.group), datasets, id="more"),
            html.Div(files, className="files"),
        ],
        className="sidebar",
        tabIndex=-1,
        **aria(label="Scenario"),
    )


def _market(parameter: Parameter, workspace: Workspace) -> Component:
    """Make the Market control, which also carries the facts about every market for the scripts."""
    facts = {name: _facts(market, workspace) for name, market in MARKETS.items()}
    rules = html.Details(
        [html.Summary("Its rules"), html.Div(html.Ul())], "rules", className="menu"
    )
    return html.Div(
        [control(parameter), rules], className="market", **data(markets=json.dumps(facts))
    )


def _facts(market: Market, workspace: Workspace) -> dict[str, object]:
    """Return what the page's scripts need to know about a market."""
    values = Scenario.from_keys({"market": market.name}).to_keys() | {
        "market": Scenario().market.name
    }
    return {
        "name": market.name,
        "label": market.label,
        "defaults": {key: as_text(value) for key, value in values.items()},
        "supplied": supplied_keys(),
        "waiting": waiting_keys(market),
        "unused": sorted(market.unused),
        "currency": currency_sign(market.currency),
        "dataset": workspace.datasets.default_signal(market),
        "summary": market.summary,
        "symbols": market.words.has_symbols,
    }


def _presets() -> Component:
    """Make the list of example plants, which ``assets/plant.js`` applies and recognises.

    An entry's value holds every setting of the plant. Its extras are the other settings that it
    needs, which give way to the user's own.
    """
    presets = json.loads(packaged_file("presets.json").read_text(encoding="utf-8"))
    own = [parameter.key for parameter in Plant.parameters()]
    labels = {p.key: p.label for p in Scenario.parameters() if p.key not in own}
    options = [
        html.Option(
            name,
            value=query({key: keys.get(key) for key in own}),
            **data(extras=query({key: keys[key] for key in keys if key not in own})),
        )
        for name, keys in presets.items()
    ]
    return html.Div(
        [
            html.Label("Plant", htmlFor="preset"),
            html.Select(
                [*options, html.Option("Your own", value="", disabled=True)],
                id="preset",
                className="form-select form-select-sm",
                **data(record=PRESET_KEY, labels=json.dumps(labels)),
            ),
        ],
        className="control control-choice presets",
    )
