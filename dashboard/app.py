"""Builds the Dash app from its pages and routes."""

from collections.abc import Sequence
from functools import partial
from uuid import uuid4

import dash
from dash import dcc, html

from dashboard import vendored
from dashboard.controls import Component, data
from dashboard.export.selection import SHARED_KEYS, Figures
from dashboard.pages import PAGES
from dashboard.pages.base import Page
from dashboard.routes.data import data_routes
from dashboard.routes.export import export_routes
from dashboard.routes.guard import guard
from dashboard.routes.live import live_routes
from dashboard.routes.refusals import explain_refusals
from dashboard.routes.scenario import study_routes
from dashboard.routes.talk import talk_routes
from dashboard.sections import source, study
from dashboard.sections.data import UPLOAD
from dashboard.shell import shell
from dashboard.workspace import Workspace

# The theme is set before anything is drawn, so that a dark page never flashes white.
_INDEX = """<!DOCTYPE html>
<html lang="en">
<head>{%metas%}<title>{%title%}</title>
<link rel="icon" href="/assets/icon.svg">
<script>document.documentElement.dataset.bsTheme = localStorage.getItem("theme") ||
  (matchMedia("(prefers-color-scheme: dark)").matches ? "dark" : "light")</script>
{%css%}</head>
<body>{%app_entry%}<footer>{%config%}{%scripts%}{%renderer%}</footer></body>
</html>"""


def create_app(
    workspace: Workspace,
    host: str = "127.0.0.1",
    token: str | None = None,
    pages: Sequence[Page] = PAGES,
) -> dash.Dash:
    """Build the app that serves the datasets of ``workspace``.

    ``host`` is the address that the server listens on. If there is a ``token``, every user must
    present it.
    """
    app = dash.Dash(
        "dashboard",
        use_pages=True,
        pages_folder="",
        assets_folder=str(vendored.ASSETS),
        external_stylesheets=list(vendored.STYLESHEETS),
        external_scripts=list(vendored.SCRIPTS),
        index_string=_INDEX,
        title="hescore",
        update_title="",
        include_pages_meta=False,
        suppress_callback_exceptions=True,
    )
    for page in pages:
        title = f"{page.name} · hescore"
        dash.register_page(page.name, page.path, title=title, layout=partial(_layout, page))
    dash.register_page("not_found_404", title="hescore", layout=_not_found)

    shared = source.SECTION, source.DATASETS, study.NOTES, study.CHECK
    sections = {section.name: section for section in shared}
    sections |= {section.name: section for page in pages for section in page.sections}
    known_keys = SHARED_KEYS
    for section in sections.values():
        known_keys |= section.keys
    app.layout = shell(pages, known_keys, workspace)
    explain_refusals(app.server)
    app.server.register_blueprint(vendored.routes)
    # An upload is deleted once it is stored, so a study file holds none of the upload's keys.
    app.server.register_blueprint(study_routes(workspace, known_keys - UPLOAD.own_keys | {"page"}))
    app.server.register_blueprint(data_routes(workspace))
    figures = Figures.of(pages)
    app.server.register_blueprint(live_routes(workspace, sections, figures))
    app.server.register_blueprint(talk_routes(workspace, figures))
    app.server.register_blueprint(export_routes(workspace, pages))
    guard(app.server, host, token)
    return app


def _layout(page: Page, /, **_query: object) -> Component:
    # The query is not needed, because the scripts fill each control from the URL when it appears.
    # A new key makes React build new controls. Otherwise it would reset the old ones to defaults.
    heading = html.H1(page.name, className="visually-hidden")
    content = [heading, *page.layout()]
    return html.Div(content, className="page", key=uuid4().hex, **data(path=page.path))


def _not_found(**_query: object) -> Component:
    link = dcc.Link("Go to the Bid page", href="/", className="to-page")
    return html.Div([html.H1("There is no such page.", className="answer"), link], className="page")
