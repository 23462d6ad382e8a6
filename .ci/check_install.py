"""Install from a built wheel and from a git URL, outside the checkout, and use both commands."""

import json
import os
import re
import subprocess
import sys
import tempfile
import urllib.request
from pathlib import Path

CHECKOUT = Path(__file__).resolve().parents[1]


def run(*command, **options):
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, text=True, **options).stdout


def get(url):
    opener = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    with opener.open(url, timeout=60) as response:
        return response.read().decode()


def use(scripts, folder):
    bid = json.loads(run(scripts / "hes", "bid", "--json", cwd=folder))
    assert bid["synthetic"], bid
    assert bid["bid_mw"] > 0, bid
    command = [scripts / "hes-dashboard", "--no-browser", "--port", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, text=True, cwd=folder) as server:
        try:
            url = re.search(r"http://[\d.:]+", server.stdout.readline())[0]
            index = get(url)
            for asset in (CHECKOUT / "assets").iterdir():
                assert f"/assets/{asset.name}" in index, asset
                assert get(f"{url}/assets/{asset.name}") == asset.read_text(), asset
            assert "Paper, symmetric" in get(f"{url}/_dash-layout")
            for _ in range(200):
                reply = json.loads(get(f"{url}/_live/bid"))
                if reply["finished"]:
                    break
            assert f"Bid {bid['bid_mw']:g} MW" in reply["blocks"]["bid-answer"]["body"], reply
        finally:
            server.terminate()


def main():
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        os.environ["HESCORE_CACHE_DIR"] = str(folder / "cache")
        os.environ["HESCORE_DATA_DIR"] = str(folder / "data")
        run(sys.executable, "-m", "build", "--outdir", folder, CHECKOUT)
        run(sys.executable, "-m", "venv", folder / "venv")
        scripts = folder / "venv" / "bin"
        for source in (next(folder.glob("*.whl")), f"git+{CHECKOUT.as_uri()}"):
            run(scripts / "pip", "install", "-q", "-c", CHECKOUT / "requirements.txt", source)
            use(scripts, folder)
            run(scripts / "pip", "uninstall", "-q", "-y", "hescore")
            print(f"Both commands work when installed from {source}")


if __name__ == "__main__":
    main()
