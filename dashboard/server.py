"""Serving the app with waitress."""

import errno
import logging
import threading
import webbrowser
from typing import Any

from waitress.server import create_server

from dashboard.app import create_app
from dashboard.uploads import LARGEST_BYTES
from dashboard.workspace import Workspace
from hescore.errors import InputError

HOST = "127.0.0.1"


def serve(workspace: Workspace, port: int, *, open_browser: bool) -> None:
    """Serve until interrupted."""
    if not 0 <= port <= 65535:
        raise InputError(f"--port must be from 0 to 65535, not {port}.")
    app = create_app(workspace)
    logging.getLogger("waitress.queue").setLevel(logging.ERROR)
    try:
        # Pages wait for their results in open requests, so there are more threads than cores.
        server: Any = create_server(
            app.server, host=HOST, port=port, threads=32, max_request_body_size=LARGEST_BYTES + 1
        )
    except OSError as error:
        cause = "is in use" if error.errno == errno.EADDRINUSE else f"is refused ({error.strerror})"
        raise InputError(
            f"Port {port} {cause}. If that is another dashboard, open http://{HOST}:{port}/; "
            "otherwise choose another port with --port, or any free one with --port 0."
        ) from None
    url = f"http://{HOST}:{server.effective_port}/"
    print(f"The dashboard is at {url} (Ctrl-C stops it)", flush=True)
    if open_browser:
        threading.Thread(target=webbrowser.open, args=(url,), daemon=True).start()
    server.run()
