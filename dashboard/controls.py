"""Controls made from parameter declarations, and places for content.

``assets/controls.js`` keeps each control in step with the URL, by the data attributes set here.
"""

import re
from collections.abc import Iterable
from typing import Any

import dash_bootstrap_components as dbc
from dash import html

from dashboard.sections.base import Section
from hescore.figures.charts import query
from hescore.support.parameters import Parameter
from hescore.support.parameters import as_text as as_text

Component = Any  # dash-bootstrap-components has no types, and Dash's admit no data attributes


def data(**attributes: object) -> dict[str, Any]:
    """HTML data attributes, as keyword arguments for a component."""
    return {f"data-{name.replace('_', '-')}": value for name, value in attributes.items()}


def aria(**attributes: object) -> dict[str, Any]:
    """ARIA attributes, as keyword arguments for a component."""
    return {f"aria-{name}": value for name, value in attributes.items()}


def control(parameter: Parameter, *, placeholder: str = "", options: Any = None) -> Component:
    """The label, box and, where declared, slider of one parameter."""
    key, default = parameter.key, as_text(parameter.default)
    box = {"id": f"control-{key}", "value": default}
    kind: str = parameter.kind
    if kind == "flag":
        field = dbc.Switch(**box | {"value": False})
    elif kind == "choice" or options is not None:
        kind = "choice"
        choices = options or [
            {"value": value, "label": label} for value, label in parameter.choices
        ]
        field = dbc.Select(options=choices, size="sm", **box)
    else:
        hint = placeholder or ("none" if parameter.default is None else "")
        # A phone's decimal keys have no letters and no minus sign.
        keyboard = None if kind == "text" or parameter.choices or parameter.low < 0 else "decimal"
        field = dbc.Input(
            size="sm", placeholder=hint, inputmode=keyboard, autocomplete="off", **box
        )
    unit = [html.Span(f" ({parameter.unit})", className="unit")] if parameter.unit else []
    children = [
        html.Label([parameter.label, *unit], htmlFor=box["id"], title=parameter.help),
        field,
    ]
    if parameter.slider:
        children.append(html.Div(className="track"))  # the script puts the slider in it
    if kind != "choice" and parameter.choices:
        words = [
            html.Button(word, title=label, className="word", **data(set=query({key: word})))
            for word, label in parameter.choices
        ]
        children.append(html.Div(["a number, or", *words], className="words"))
    children.append(html.Small(parameter.help, className="help"))
    return html.Div(
        children,
        className=f"control control-{kind}",
        **data(key=key, default=default, label=parameter.label, unit=parameter.unit),
        **data(slider=",".join(map(str, parameter.slider or ()))),
        **data(only_with=query(parameter.only_with)),
    )


def action(name: str, icon: str, label: str, *, worded: bool = True) -> Component:
    """A quiet button that calls ``hes.actions[name]`` in the page's scripts."""
    words = [html.Span(label, className="action-label")] if worded else []
    return html.Button(
        [html.I(className=f"bi bi-{icon}", **aria(hidden="true")), *words],
        className="btn btn-sm action",
        title=label,
        **data(action=name),
        **aria(label=label),
    )


def toolbar(*children: Component) -> Component:
    """A row of a page's own controls."""
    return html.Div(list(children), className="toolbar")


def controls(parameters: Iterable[Parameter]) -> list[Component]:
    """One control a parameter."""
    return [control(parameter) for parameter in parameters]


def grouped(parameters: Iterable[Parameter]) -> list[Component]:
    """Controls under the names of their groups."""
    groups: dict[str, list[Parameter]] = {}
    for parameter in parameters:
        groups.setdefault(parameter.group, []).append(parameter)
    return [
        html.Fieldset([html.Legend(name), *controls(members)]) for name, members in groups.items()
    ]


def heading(words: str) -> Component:
    """The start of another part of a page."""
    return html.H2(words, className="part")


def slot(name: str, style: str = "") -> Component:
    """The place of one block of content."""
    return html.Div(className=f"slot {style}", id=f"slot-{name}", **data(slot=name))


def live(section: Section, *children: Component) -> Component:
    """A part of the page whose slots follow the URL, while it is in sight."""
    run = html.Button(section.on_request, className="btn btn-primary", **data(action="run"))
    runner = [html.Div(run, className="runner")] if section.on_request else []
    keys, own_keys = (" ".join(sorted(keys)) for keys in (section.keys, section.own_keys))
    return html.Div(
        [slot(section.notice, "notice"), *runner, *children],
        className="section unasked" if runner else "section",
        **data(section=section.name, keys=keys, own_keys=own_keys),
    )


def tab(label: str, *children: Component) -> tuple[Component, Component]:
    """The button and the panel of one of a page's `tabs`. Its URL has ``tab=`` and its label."""
    name = re.sub(r"\W+", "-", label.lower()).strip("-")
    button_id, panel_id = f"tab-{name}", f"panel-{name}"
    return (
        html.Button(label, id=button_id, role="tab", **data(tab=name), **aria(controls=panel_id)),
        html.Div(
            list(children), id=panel_id, role="tabpanel", hidden=True, **aria(labelledby=button_id)
        ),
    )


def tabs(*members: tuple[Component, Component], beside: Component = None) -> Component:
    """A page's one set of tabs, and perhaps a button ``beside`` them."""
    buttons, panels = zip(*members, strict=True)
    strip = html.Div([html.Div(buttons, role="tablist"), beside], className="tab-strip")
    return html.Div([strip, *panels], className="tabs")


def fold(title: str, *children: Component, open: bool = False, **properties: Any) -> Component:
    """Controls that wait under a title, which says how many of them are changed."""
    summary = html.Summary([title, html.Span(className="fold-count")])
    return html.Details([summary, *children], open=open, className="fold", **properties)


def side_by_side(*children: Component, style: str = "") -> Component:
    """Blocks in a row, or in a column where the screen is narrow."""
    return html.Div(list(children), className=f"side-by-side {style}")
