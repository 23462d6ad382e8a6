"""What every page shares: navigation, messages and the bars of a phone and a presentation."""

from collections.abc import Sequence

import dash
import dash_bootstrap_components as dbc
from dash import dcc, html

from dashboard.controls import Component, action, aria, data
from dashboard.pages.base import Page
from dashboard.sidebar import sidebar
from dashboard.workspace import Workspace
from hescore.simulation.settings import Sources
from hescore.study.scenario import Scenario


def shell(pages: Sequence[Page], known_keys: frozenset[str], workspace: Workspace) -> Component:
    """The whole layout, around the current page."""
    scenario_keys = " ".join(parameter.key for parameter in Scenario.parameters())
    keys = data(
        known=" ".join(sorted(known_keys)),
        scenario=scenario_keys,
        dataset_keys=" ".join(parameter.key for parameter in Sources.parameters()),
    )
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
            html.Div([sidebar(workspace), content], className="workspace"),
            _settings_bar(),
            _stage_bar(),
        ]
    )


def _navigation(pages: Sequence[Page]) -> Component:
    links = [
        dbc.NavLink(
            page.name,
            href=page.path,
            active="exact",
            className="presented" if any(section.exported for section in page.sections) else "",
        )
        for page in pages
    ]
    share = html.Summary(["Share", _icon("chevron-down")], className="btn btn-sm action")
    choices = [
        action("link", "link-45deg", "Copy link"),
        action("export", "download", "Export study"),
    ]
    actions = [
        html.Details([share, html.Div(choices)], className="menu", id="share"),
        action("present", "easel", "Present"),
        action("theme", "circle-half", "Light or dark", worded=False),
    ]
    return html.Header(
        [
            dcc.Link("hescore", href="/", className="brand"),
            html.Nav(links, className="nav", **aria(label="Pages")),
            html.Div(actions, className="actions"),
        ],
        className="top",
    )


def _icon(name: str) -> Component:
    return html.I(className=f"bi bi-{name}", **aria(hidden="true"))


def _settings_bar() -> Component:
    """What stands for the sidebar on a phone."""
    words = [html.Strong("Settings"), html.Span(id="settings-summary")]
    return html.Button(
        [_icon("sliders"), *words, _icon("chevron-up")],
        className="settings-bar",
        **data(action="controls"),
        **aria(expanded="false"),
    )


def _stage_bar() -> Component:
    """The foot of a presentation."""
    buttons = [
        action("previous", "arrow-left", "Previous figure", worded=False),
        action("next", "arrow-right", "Next figure", worded=False),
        action("controls", "sliders", "Sliders (S)"),
        action("leave", "x-lg", "Leave (Esc)"),
    ]
    return html.Footer(
        [html.Span(id="stage-place"), html.Span(id="scenario-summary"), html.Div(buttons)],
        id="stage-bar",
    )
