"""Controls made from parameter declarations, and places for content.

``assets/controls.js`` keeps each control in step with the URL, by the data attributes set here.
"""

from collections.abc import Iterable
from typing import Any

import dash_bootstrap_components as dbc
from dash import dcc, html

from dashboard.sections.base import Section
from hescore.support.parameters import Parameter, Value

Component = Any  # dash-bootstrap-components has no types, and Dash's admit no data attributes


def data(**attributes: object) -> dict[str, Any]:
    """HTML data attributes, as keyword arguments for a component."""
    return {f"data-{name.replace('_', '-')}": value for name, value in attributes.items()}


def aria(**attributes: object) -> dict[str, Any]:
    """ARIA attributes, as keyword arguments for a component."""
    return {f"aria-{name}": value for name, value in attributes.items()}


def as_text(value: Value) -> str:
    """A value as a URL or a box spells it."""
    if isinstance(value, bool):
        return str(value).lower()
    return (
        "" if value is None else str(value).removesuffix(".0" if isinstance(value, float) else "")
    )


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
        keyboard = None if kind == "text" else "decimal"
        field = dbc.Input(
            size="sm", placeholder=hint, inputmode=keyboard, autocomplete="off", **box
        )
    unit = [html.Span(f" ({parameter.unit})", className="unit")] if parameter.unit else []
    children = [
        html.Label([parameter.label, *unit], htmlFor=box["id"], title=parameter.help),
        field,
    ]
    if parameter.slider:
        low, high, step = parameter.slider
        children.append(
            dcc.Slider(
                low, high, step, id={"slider": key}, value=float(default), marks=None,
                updatemode="drag", allow_direct_input=False,
            )
        )  # fmt: skip
    children.append(html.Small(parameter.help, className="help"))
    return html.Div(
        children,
        className=f"control control-{kind}",
        **data(key=key, default=default, label=parameter.label, unit=parameter.unit),
        **data(slider=",".join(map(str, parameter.slider or ()))),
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
    """A part of the page whose slots follow the URL."""
    keys, own_keys = (" ".join(sorted(keys)) for keys in (section.keys, section.own_keys))
    return html.Div(
        list(children),
        className="section",
        **data(section=section.name, keys=keys, own_keys=own_keys),
    )


def side_by_side(*children: Component, style: str = "") -> Component:
    """Blocks in a row, or in a column where the screen is narrow."""
    return html.Div(list(children), className=f"side-by-side {style}")
