"""One thin file a page: layout and wiring."""

from dashboard.pages import asymmetry, bid, data, dispatch, signal

PAGES = (bid.PAGE, dispatch.PAGE, asymmetry.PAGE, signal.PAGE, data.PAGE)
