"""The frame around every page: navigation, messages, and the bars for phones and presenting."""

from collections.abc import Sequence

import dash
import dash_bootstrap_components as dbc
from dash import dcc, html

from dashboard.controls import Component, action, aria, data, icon, live, slot
from dashboard.pages.base import Page
from dashboard.sections import study
from dashboard.sidebar import sidebar
from dashboard.workspace import Workspace
from hescore.study.scenario import Scenario


def shell(pages: Sequence[Page], known_keys: frozenset[str], workspace: Workspace) -> Component:
    """Lay out everything that surrounds the current page."""
    scenario_keys = " ".join(parameter.key for parameter in Scenario.parameters())
    keys = data(known=" ".join(sorted(known_keys)), scenario=scenario_keys)
    notes = live(study.NOTES, slot("own-settings"), slot("set-aside"))
    content = html.Main(
        [
            html.Div(id="messages", role="alert", **keys),
            html.Div([notes, live(study.CHECK)], id="study-notes"),
            dash.page_container,
            html.Div(id="stage", tabIndex=-1),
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
            _presentation_bar(),
        ]
    )


def _navigation(pages: Sequence[Page]) -> Component:
    links = [dbc.NavLink(page.name, href=page.path, active="exact") for page in pages]
    share = html.Summary(["Share", icon("chevron-down")], className="btn btn-sm action")
    choices = [
        action("link", "link-45deg", "Copy link"),
        action("export", "download", "Export study"),
    ]
    actions = [
        html.Details([share, html.Div(choices)], className="menu", id="share"),
        action("talk", "collection", "Talk"),
        action("present", "easel", "Present"),
        action("theme", "circle-half", "Light or dark", show_label=False),
    ]
    return html.Header(
        [
            dcc.Link("hescore", href="/", className="brand"),
            html.Nav(links, className="nav", **aria(label="Pages")),
            html.Div(actions, className="actions"),
        ],
        className="top",
    )


def _settings_bar() -> Component:
    """Make the bar that opens the sidebar on a phone."""
    words = [html.Strong("Settings"), html.Span(id="settings-summary")]
    return html.Button(
        [icon("sliders"), *words, icon("chevron-up")],
        className="settings-bar",
        **data(action="controls"),
        **aria(expanded="false"),
    )


def _presentation_bar() -> Component:
    buttons = [
        action("previous", "arrow-left", "Previous slide", show_label=False),
        action("next", "arrow-right", "Next slide", show_label=False),
        action("controls", "sliders", "Sliders (S)"),
        action("leave", "x-lg", "Leave (Esc)"),
    ]
    place = html.Span(id="stage-place", role="status")
    return html.Footer([place, html.Div(buttons)], id="stage-bar")
