"""The layout of the Data page, where files are uploaded and the library is managed."""

import dash_bootstrap_components as dbc
from dash import html

from dashboard import uploads
from dashboard.controls import (
    Component,
    control,
    controls,
    data,
    icon,
    live,
    side_by_side,
    slot,
    toolbar,
)
from dashboard.pages.base import Page
from dashboard.sections.data import FORECAST, LIBRARY, UPLOAD, UPLOAD_KIND
from hescore.io.library import LONGEST_NAME
from hescore.io.options import LOG_ONLY_KEYS, ReadOptions
from hescore.io.tables.containers import MOST_FILES

_PJM_PAGE = "https://www.pjm.com/markets-and-operations/ancillary-services"


def _layout() -> list[Component]:
    upload = live(
        UPLOAD,
        slot("upload-queue"),
        slot("upload-answer"),
        side_by_side(slot("upload-whole"), slot("upload-start")),
        html.Div(_corrections(), className="panel corrections"),
        slot("upload-dropped"),
    )
    charts = side_by_side(slot("forecast-week"), slot("forecast-spread"))
    return [
        live(FORECAST, slot("forecast-answer"), charts),
        live(LIBRARY, slot("library-answer"), _drop_zone(), upload, slot("library")),
        html.Div(_sources(), className="panel sources"),
    ]


def _drop_zone() -> Component:
    choose = html.Button("Choose files", className="btn btn-primary", **data(action="choose"))
    return html.Div(
        [
            icon("cloud-arrow-up"),
            html.P(["Drop files here, or ", choose]),
            toolbar(control(UPLOAD_KIND)),
            html.P(
                "Files may be CSV, TSV, JSON, xlsx, xls, Parquet, npy or mat, and may be gzipped "
                "or zipped. Drop any mix of them, up to "
                f"{uploads.LARGEST_BYTES // 2**30} GB. Nothing leaves this machine.",
                className="caption",
            ),
        ],
        id="drop-zone",
        **data(bytes=uploads.LARGEST_BYTES, files=MOST_FILES, refusal=uploads.too_large()),
    )


def _corrections() -> list[Component]:
    name = dbc.Input(id="control-name", size="sm", maxlength=LONGEST_NAME)
    reading = sorted(ReadOptions.parameters(), key=lambda each: each.key not in LOG_ONLY_KEYS)
    discard = html.Button(
        "Discard this upload",
        className="btn btn-sm btn-outline-secondary",
        **data(action="discard"),
    )
    return [
        toolbar(
            html.Div([html.Label("Name", htmlFor=name.id), name], className="control control-text"),
            discard,
        ),
        html.Details(
            [
                html.Summary("Correct how it is read"),
                html.Div(controls(reading), className="form-grid"),
            ],
            open=True,
        ),
    ]


def _sources() -> list[Component]:
    link = html.A("Ancillary Services page", href=_PJM_PAGE, target="_blank", rel="noreferrer")
    sample = html.A(
        "Download two synthetic days in PJM's layout",
        href="/_data/synthetic-sample.csv",
        download="synthetic-sample.csv",
    )
    places: dict[str, Component] = {
        "PJM's signal": ["Monthly files are on PJM's ", link, ". ", sample, "."],
        "Grid frequency": "Monthly files from netztransparenz.de, or your own meter's record.",
        "Meter logs": "Your plant's historian or meter: times and the output in MW or kW, with the "
        "signal in the same file or another.",
        "Regulation prices": "PJM's Data Miner, ERCOT's through gridstatus, or FCR's results "
        "from regelleistung.net.",
        "Energy prices": "PJM's LMP feeds, gridstatus, SMARD, or any table of time and price.",
        "Profiles": "PVWatts, PVGIS, Renewables.ninja, SAM, EnergyPlus, or a meter's export.",
    }
    return [
        html.H2("Where to get data"),
        html.Dl([part for what, at in places.items() for part in (html.Dt(what), html.Dd(at))]),
        html.P(
            "RegD, the paper's signal, was retired on 1 October 2025 in favour of a single signal. "
            "The year matters too: RegD from 2016 allows far larger bids than RegD from 2017 to "
            "2020.",
            className="caption",
        ),
    ]


PAGE = Page("Data", "/data", _layout, (LIBRARY, UPLOAD, FORECAST))
