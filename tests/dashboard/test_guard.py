import mimetypes
import re

import pytest

import hescore
from dashboard import uploads
from dashboard.app import create_app
from dashboard.server import access_token
from dashboard.workspace import Workspace
from hescore import InputError

TOKEN = "a-token-of-our-own-making"


@pytest.fixture(scope="module")
def workspace():
    return Workspace(hescore.synthetic_signal(days=1))


@pytest.fixture(scope="module")
def local(workspace):
    return create_app(workspace).server.test_client()


def answer(client, section, **keys):
    seen = 0
    for _ in range(300):
        reply = client.get(f"/_live/{section}", query_string=keys, headers={"X-Seen": seen}).json
        if reply["finished"]:
            return reply
        seen = reply["revision"]
    raise TimeoutError


@pytest.mark.parametrize("host", ["127.0.0.1:8050", "localhost", "[::1]:8050"])
def test_our_own_pages_are_answered(local, host):
    headers = {"Host": host, "Origin": f"http://{host}", "Sec-Fetch-Site": "same-origin"}
    assert "token" in local.post("/_data/uploads", headers=headers).json


@pytest.mark.parametrize(
    "headers",
    [
        {"Host": "site.example"},
        {"Host": "127.0.0.1.site.example:8050"},
        {"Origin": "http://site.example"},
        {"Origin": "http://localhost:9999"},
        {"Origin": "null"},
        {"Sec-Fetch-Site": "cross-site"},
    ],
)
def test_another_sites_page_cannot_read_upload_or_delete(local, workspace, headers):
    entry = workspace.library.add(hescore.Signal.from_array([0.25] * 1800), "kept")
    requests = [
        ("GET", "/_live/library"),
        ("GET", "/_export/study.zip"),
        ("POST", "/_data/uploads"),
        ("DELETE", f"/_data/datasets/{entry.id}"),
    ]
    for method, path in requests:
        assert local.open(path, method=method, headers=headers).status_code == 403
    assert workspace.library.remove("kept") == entry


def test_a_link_from_elsewhere_opens_a_page_that_cannot_be_framed(local):
    response = local.get("/?gen=8", headers={"Sec-Fetch-Site": "cross-site"})
    assert response.status_code == 200
    assert response.headers["Content-Security-Policy"] == "frame-ancestors 'none'"


def test_beyond_loopback_every_request_needs_the_token(workspace):
    client = create_app(workspace, "0.0.0.0", TOKEN).server.test_client()
    for path in ("/", "/?token=wrong", "/_dash-layout", "/_live/library", "/assets/live.js"):
        assert client.get(path).status_code == 403
    assert (
        client.get("/_dash-layout", headers={"Authorization": f"token {TOKEN}"}).status_code == 200
    )
    assert client.get(f"/signal?token={TOKEN}&gen=8").location == "http://localhost/signal?gen=8"
    assert client.get("/_dash-layout").status_code == 200
    assert (
        client.post("/_data/uploads", headers={"Origin": "http://site.example"}).status_code == 403
    )


def test_only_loopback_goes_without_a_token(monkeypatch):
    monkeypatch.delenv("HESCORE_TOKEN", raising=False)
    assert (access_token("127.0.0.1"), access_token("::1")) == (None, None)
    assert access_token("0.0.0.0") != access_token("0.0.0.0")
    monkeypatch.setenv("HESCORE_TOKEN", "short")
    with pytest.raises(InputError, match="at least 16"):
        access_token("0.0.0.0")


@pytest.mark.parametrize(
    ("section", "key", "value"),
    [
        ("bid", "gen", "nan"),
        ("bid", "energy", "inf"),
        ("bid", "max-bid", "1e300"),
        ("bid", "dataset", "../../etc"),
        ("dispatch", "window", "9" * 1500),
        ("dispatch", "bid", "-0"),
        ("ratings", "gen-ratings", ",".join(map(str, range(400)))),
        ("sizing", "gen-range", "0:1e12:1"),
        ("walk-forward", "lookback", "1.5"),
        ("profit", "cycle-life", "0"),
        ("trace", "zoom-from", "never"),
    ],
    ids=lambda value: value[:12],
)
def test_a_bad_number_gets_a_message_of_our_own(local, section, key, value):
    (problem,) = answer(local, section, **{key: value})["problems"]
    assert "could not be computed" not in problem


def test_a_huge_grid_is_refused(local):
    ranges = dict.fromkeys(["gen-range", "load-range", "battery-range", "energy-range"], "1:100:1")
    assert "100,000,000 plants" in answer(local, "sizing", **ranges)["problems"][0]


def test_a_name_is_never_a_path(local, workspace):
    token = local.post("/_data/uploads").json["token"]
    assert (
        local.put(f"/_data/uploads/{token}?name=../../a.csv", data=b"0.5\n" * 1800).status_code
        == 200
    )
    (path,), names = workspace.uploads.files(token)
    assert (path.name, path.parent.name, names) == ("0", token, ["../../a.csv"])
    assert local.put("/_data/uploads/..", data=b"x").status_code == 400


def test_an_upload_over_the_limit_is_refused_before_it_is_read(local):
    token = local.post("/_data/uploads").json["token"]
    size = {"CONTENT_LENGTH": str(3 * 2**30)}
    response = local.put(f"/_data/uploads/{token}", data=b"0", environ_overrides=size)
    assert "at most 2 GB" in response.json["problems"][0]


def test_an_upload_takes_as_many_files_as_the_reader(local, monkeypatch):
    assert "10,000 files" in uploads.too_large()
    monkeypatch.setattr(uploads, "MOST_FILES", 2)
    token = local.post("/_data/uploads").json["token"]
    replies = [local.put(f"/_data/uploads/{token}", data=b"0") for _ in range(3)]
    assert [reply.status_code for reply in replies] == [200, 200, 400]
    assert "2 files" in replies[-1].json["problems"][0]


def test_files_keep_their_types_where_the_system_calls_them_plain_text(local, monkeypatch):
    expected = {".js": "text/javascript", ".css": "text/css", ".svg": "image/svg+xml"}
    mimetypes.init()
    for suffix in expected:
        monkeypatch.setitem(mimetypes.types_map, suffix, "text/plain")
    linked = re.findall(r'(?:src|href)="([^"?]+(\.js|\.css|\.svg))[?"]', local.get("/").text)
    assert {path.split("/")[1] for path, _ in linked} >= {"assets", "_dash-component-suites"}
    for path, suffix in linked:
        with local.get(path) as response:
            assert response.mimetype == expected[suffix], path
