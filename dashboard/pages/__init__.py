"""One thin file a page: layout and wiring."""

from dashboard.pages import asymmetry, bid, compare, data, dispatch, economics, operation, signal

PAGES = (
    bid.PAGE,
    dispatch.PAGE,
    asymmetry.PAGE,
    compare.PAGE,
    economics.PAGE,
    operation.PAGE,
    signal.PAGE,
    data.PAGE,
)
