"""What every page shares: navigation and the sidebar."""

import json
from collections.abc import Sequence

import dash
import dash_bootstrap_components as dbc
from dash import dcc, html

from dashboard.controls import Component, aria, controls, data, grouped, live, slot
from dashboard.figures.spec import query
from dashboard.pages.base import Page
from dashboard.sections import source
from hescore.economics.assumptions import Economics
from hescore.model.plant import Plant
from hescore.scenarios.scenario import Scenario
from hescore.support.paths import packaged_file


def shell(pages: Sequence[Page], known_keys: frozenset[str], default_dataset: str) -> Component:
    """The whole layout, around the current page."""
    scenario_keys = " ".join(parameter.key for parameter in Scenario.parameters())
    keys = data(known=" ".join(sorted(known_keys)), scenario=scenario_keys, dataset=default_dataset)
    content = html.Main(
        [
            html.Div(id="messages", role="alert", **keys),
            dash.page_container,
            html.Div(id="progress"),
            html.Div(id="toast", role="status"),
        ],
        id="content",
        tabIndex=-1,
    )
    return html.Div(
        [
            html.A("Skip to results", href="#content", className="skip visually-hidden-focusable"),
            _navigation(pages),
            html.Div([_sidebar(), content], className="workspace"),
        ]
    )


def _action(name: str, icon: str, label: str, *, worded: bool = False) -> Component:
    words = [html.Span(label, className="action-label")] if worded else []
    return html.Button(
        [html.I(className=f"bi bi-{icon}", **aria(hidden="true")), *words],
        className="btn btn-sm action",
        title=label,
        **data(action=name),
        **aria(label=label),
    )


def _navigation(pages: Sequence[Page]) -> Component:
    links = [dbc.NavLink(page.name, href=page.path, active="exact") for page in pages]
    actions = [
        _action("link", "link-45deg", "Copy link", worded=True),
        _action("export", "download", "Export study", worded=True),
        _action("present", "easel", "Present", worded=True),
        _action("theme", "circle-half", "Light or dark"),
    ]
    return html.Header(
        [
            dcc.Link("hescore", href="/", className="brand"),
            html.Nav(links, className="nav", **aria(label="Pages")),
            html.Div(actions, className="actions"),
        ],
        className="top",
    )


def _sidebar() -> Component:
    parameters = Scenario.parameters()
    groups = grouped(p for p in parameters if p.group and p not in Economics.parameters())
    return html.Aside(
        [
            live(source.SECTION, slot("source")),
            html.P(id="scenario-summary"),
            _presets(),
            html.Div(controls(p for p in parameters if p.slider), className="sliders"),
            html.Details([html.Summary(["More", html.Span(id="more-count")]), *groups], id="more"),
            html.Div(
                [
                    _action("save", "floppy", "Save scenario", worded=True),
                    _action("load", "folder2-open", "Load", worded=True),
                ],
                className="files",
            ),
        ],
        className="sidebar",
        **aria(label="Scenario"),
    )


def _presets() -> Component:
    presets = json.loads(packaged_file("presets.json").read_text(encoding="utf-8"))
    defaults = dict.fromkeys(parameter.key for parameter in Plant.parameters())
    options = [html.Option(name, value=query(defaults | keys)) for name, keys in presets.items()]
    return html.Div(
        [
            html.Label("Plant", htmlFor="preset"),
            html.Select(
                [*options, html.Option("Your own", value="", disabled=True)],
                id="preset",
                className="form-select form-select-sm",
            ),
        ],
        className="control control-choice",
    )
