"""The parts of a page's layout: controls, tabs, and the slots that reports fill.

Each control is made from the declaration of its parameter. ``assets/controls.js`` keeps the control
in step with the URL, using the data attributes that are set here.
"""

import re
from collections.abc import Iterable
from typing import Any

import dash_bootstrap_components as dbc
from dash import html

from dashboard.sections.base import Section
from hescore.figures.charts import query
from hescore.support.parameters import Parameter, as_text

Component = Any  # dash-bootstrap-components has no types, and Dash's types forbid data attributes

_SYMBOL = re.compile(" (?:γ|Cₘₐₓ)$")  # only the paper's market shows the symbol that ends a label


def data(**attributes: object) -> dict[str, Any]:
    """Return HTML data attributes as keyword arguments for a component."""
    return {f"data-{name.replace('_', '-')}": value for name, value in attributes.items()}


def aria(**attributes: object) -> dict[str, Any]:
    """Return ARIA attributes as keyword arguments for a component."""
    return {f"aria-{name}": value for name, value in attributes.items()}


def control(parameter: Parameter, *, placeholder: str = "", copy: str = "") -> Component:
    """Make the label and input box of a parameter, and its slider if it declares one.

    A second control for the same parameter needs a word, ``copy``, that tells it from the first.
    """
    key, default = parameter.key, as_text(parameter.default)
    box = {"id": f"control-{key}{copy and '-'}{copy}", "value": default}
    kind = parameter.kind
    if kind == "flag":
        field = dbc.Switch(**box | {"value": False})
    elif kind == "choice":
        choices = [{"value": value, "label": label} for value, label in parameter.choices]
        field = dbc.Select(options=choices, size="sm", **box)
    else:
        hint = placeholder or ("none" if parameter.default is None else "")
        # A phone's decimal keyboard has no letters and no minus sign.
        keyboard = None if kind == "text" or parameter.choices or parameter.low < 0 else "decimal"
        field = dbc.Input(
            size="sm", placeholder=hint, inputmode=keyboard, autocomplete="off", **box
        )
    unit = [html.Span(f" ({parameter.unit})", className="unit")] if parameter.unit else []
    symbols = [html.Span(each, className="symbol") for each in _SYMBOL.findall(parameter.label)]
    children = [
        html.Label(
            [_SYMBOL.sub("", parameter.label), *symbols, *unit],
            htmlFor=box["id"],
            title=parameter.help,
        ),
        field,
    ]
    if parameter.slider:
        children.append(html.Div(className="track"))  # the script puts the slider in it
    if kind != "choice" and parameter.choices:
        words = [
            html.Button(word, title=label, className="word", **data(set=query({key: word})))
            for word, label in parameter.choices
        ]
        children.append(html.Div(["or", *words], className="words"))
    children.append(html.Small(parameter.help, className="help"))
    return html.Div(
        children,
        className=f"control control-{kind}",
        **data(key=key, default=default, label=parameter.label, unit=parameter.unit),
        **data(slider=",".join(map(str, parameter.slider or ()))),
        **data(only_with=query(parameter.only_with)),
    )


def icon(name: str) -> Component:
    """Make a Bootstrap icon, which screen readers skip."""
    return html.I(className=f"bi bi-{name}", **aria(hidden="true"))


def action(name: str, icon_name: str, label: str, *, show_label: bool = True) -> Component:
    """Make a plain button that calls ``hes.actions[name]`` in the page's scripts."""
    words = [html.Span(label, className="action-label")] if show_label else []
    return html.Button(
        [icon(icon_name), *words],
        className="btn btn-sm action",
        title=label,
        **data(action=name),
        **aria(label=label),
    )


def toolbar(*children: Component) -> Component:
    """Put a page's own controls in a row."""
    return html.Div(list(children), className="toolbar")


def controls(parameters: Iterable[Parameter]) -> list[Component]:
    return [control(parameter) for parameter in parameters]


def grouped(parameters: Iterable[Parameter]) -> list[Component]:
    """Make a control for each parameter, under the name of the parameter's group."""
    groups: dict[str, list[Parameter]] = {}
    for parameter in parameters:
        groups.setdefault(parameter.group, []).append(parameter)
    return [
        html.Fieldset([html.Legend(name), *controls(members)]) for name, members in groups.items()
    ]


def slot(name: str, style: str = "") -> Component:
    """Make the place in which the report's block of this name is shown."""
    return html.Div(className=f"slot {style}", id=f"slot-{name}", **data(slot=name))


def live(section: Section, *children: Component) -> Component:
    """Wrap the slots that a section fills. While they are visible, they follow the URL."""
    run = html.Button(section.on_request, className="btn btn-primary", **data(action="run"))
    runner = [html.Div(run, className="runner")] if section.on_request else []
    keys, own_keys = " ".join(sorted(section.keys)), " ".join(sorted(section.own_keys))
    return html.Div(
        [slot(section.notice, "notice"), *runner, *children],
        className="section unasked" if runner else "section",
        **data(section=section.name, keys=keys, own_keys=own_keys, drag=section.drag),
        **(data(exported="") if section.exported else {}),
    )


def tab(label: str, *children: Component) -> tuple[Component, Component]:
    """Make the button and the panel of one tab. The label also names the tab in the URL."""
    name = re.sub(r"\W+", "-", label.lower()).strip("-")
    button_id, panel_id = f"tab-{name}", f"panel-{name}"
    return (
        html.Button(label, id=button_id, role="tab", **data(tab=name), **aria(controls=panel_id)),
        html.Div(
            list(children), id=panel_id, role="tabpanel", hidden=True, **aria(labelledby=button_id)
        ),
    )


def tabs(*members: tuple[Component, Component], beside: Component = None) -> Component:
    """Join tabs into a strip, with an optional button ``beside`` it. A page has one strip."""
    buttons, panels = zip(*members, strict=True)
    strip = html.Div([html.Div(buttons, role="tablist"), beside], className="tab-strip")
    return html.Div([strip, *panels], className="tabs")


def fold(title: str, *children: Component, **properties: Any) -> Component:
    """Fold controls away under a title, which says how many of them the user has changed."""
    summary = html.Summary([title, html.Span(className="fold-count")])
    return html.Details([summary, *children], className="fold", **properties)


def side_by_side(*children: Component) -> Component:
    """Put blocks in a row, or in a column if the screen is narrow."""
    return html.Div(list(children), className="side-by-side")
