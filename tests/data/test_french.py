"""The download, against a server on loopback."""

import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest
from pytest import approx

import mcesr_widgets as mw
from tests.data.test_reader import RETURNS, archive, stacked


@pytest.fixture
def library(monkeypatch, tmp_path):
    released = threading.Event()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            server.asked.append(self.path)
            if "Slow" in self.path:
                released.wait(10)
                return
            self.send_response(200 if self.path in server.files else 404)
            self.end_headers()
            self.wfile.write(server.files.get(self.path, b""))

    server = ThreadingHTTPServer(("127.0.0.1", 0), Handler)
    server.asked, server.files = [], {"/Two_CSV.zip": archive(Two=stacked(","))}
    threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
    monkeypatch.setenv("MCESR_FRENCH_URL", f"http://127.0.0.1:{server.server_port}")
    monkeypatch.setenv("MCESR_CACHE", str(tmp_path))
    yield server
    released.set()
    server.shutdown()
    server.server_close()


def test_downloads_once(library):
    for _ in range(2):
        assert mw.datasets.french("Two").returns.to_numpy() == approx(RETURNS.to_numpy())
    assert library.asked == ["/Two_CSV.zip"]


def test_a_bad_refresh_keeps_the_cache(library):
    mw.datasets.french("Two")
    library.files["/Two_CSV.zip"] = b"<html>Sign in</html>"
    with pytest.raises(mw.DataError, match="did not give a zip"):
        mw.datasets.french("Two", refresh=True)
    assert mw.datasets.french("Two", "annual").periods_per_year == 1


@pytest.mark.parametrize(
    ("name", "message"),
    [("Other", "has no file 'Other'"), ("Slow", "timed out.*offline"), ("../x", "not the name")],
)
def test_failures_say_what_to_do(library, name, message):
    with pytest.raises(mw.DataError, match=message):
        mw.datasets.french(name, timeout=0.3)
