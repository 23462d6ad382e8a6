"""Serves the app with waitress."""

import ctypes
import errno
import ipaddress
import logging
import os
import secrets
import signal
import socket
import sys
import threading
import webbrowser
from contextlib import closing, suppress
from typing import TYPE_CHECKING, Any
from urllib.parse import quote, urlencode

from waitress.server import create_server

from hescore.errors import InputError

if TYPE_CHECKING:
    from dashboard.workspace import Workspace

_THREADS = 48  # far more than there are cores, because each waiting page holds a request open
_SHORTEST_TOKEN = 16
_M_ARENA_MAX = -8  # from glibc's malloc.h


def share_freed_memory() -> None:
    """Let threads reuse the memory that other threads have freed. Call this before any starts.

    glibc spreads threads over eight heaps for each core, and each heap keeps much of the memory
    that was freed in it. Every job runs in a new thread, so every export would add over 100 MB.
    """
    if sys.platform == "linux":
        with suppress(AttributeError, OSError):  # the C library is not glibc
            ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 2)


def listen(host: str, port: int) -> socket.socket:
    """Open the port. This comes before the slow imports, so a busy port is reported at once."""
    if not 0 <= port <= 65535:
        raise InputError(f"--port must be from 0 to 65535, not {port}.")
    try:
        return socket.create_server(
            (host, port), family=socket.AF_INET6 if ":" in host else socket.AF_INET
        )
    except OSError as error:
        if error.errno == errno.EADDRINUSE:
            raise InputError(
                f"Port {port} is in use. If that is another dashboard, open {_url(host, port)}; "
                "otherwise choose another port with --port, or any free one with --port 0."
            ) from None
        raise InputError(
            f"The server cannot listen on {host}, port {port} ({error.strerror}). Check --host "
            "and --port."
        ) from None


def access_token(address: str) -> str | None:
    """Return the token that users need: ``HESCORE_TOKEN`` or a random one, but none on loopback."""
    if ipaddress.ip_address(address).is_loopback:
        return None
    token = os.environ.get("HESCORE_TOKEN") or secrets.token_urlsafe(24)
    if len(token) < _SHORTEST_TOKEN:
        raise InputError(
            f"HESCORE_TOKEN needs at least {_SHORTEST_TOKEN} characters. Unset it for a random one."
        )
    return token


def serve(workspace: "Workspace", listener: socket.socket, *, open_browser: bool) -> None:
    """Serve the dashboard until it is interrupted, and then stop all of its work."""
    from hescore.simulation.settings import Operation

    address, port = listener.getsockname()[:2]
    token = access_token(address)
    market = workspace.first_market.name
    keys = {"token": token, "market": market if market != Operation.market else None}
    query = urlencode({key: value for key, value in keys.items() if value}, quote_via=quote)
    url = _url(address, port) + (f"?{query}" if query else "")
    threading.Thread(target=workspace.warm_up, daemon=True).start()
    if open_browser:  # the browser starts while Dash is imported, and waits on the open socket
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    from dashboard.app import create_app
    from dashboard.uploads import LARGEST_BYTES

    app = create_app(workspace, address, token)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    server: Any = create_server(
        app.server,
        sockets=[listener],
        threads=_THREADS,
        connection_limit=400,
        max_request_body_size=LARGEST_BYTES + 1,
    )
    signal.signal(signal.SIGTERM, signal.default_int_handler)
    with closing(workspace), suppress(KeyboardInterrupt):
        print(f"The dashboard is at {url} (Ctrl-C stops it)", flush=True)
        if token:
            warning = "Anyone with the link can use the dashboard. The connection is not encrypted."
            print(warning, flush=True)
        server.run()


def _url(host: str, port: int) -> str:
    host = {"0.0.0.0": "127.0.0.1", "::": "::1"}.get(host, host)
    return f"http://{f'[{host}]' if ':' in host else host}:{port}/"
