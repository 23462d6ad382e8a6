"""One thin file a page: layout and wiring."""

from dashboard.pages import bid

PAGES = (bid.PAGE,)
