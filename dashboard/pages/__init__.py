"""One thin file a page: layout and wiring."""

from dashboard.pages import asymmetry, bid, data, dispatch, economics, operation, signal

PAGES = (
    bid.PAGE,
    dispatch.PAGE,
    asymmetry.PAGE,
    signal.PAGE,
    operation.PAGE,
    economics.PAGE,
    data.PAGE,
)
