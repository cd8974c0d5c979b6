"""Feeds from a server on the loopback interface."""

import gzip
import json
import socket
import threading
from contextlib import suppress
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from gpu_psmsbr.readers import input_files
from gpu_psmsbr.readers.feeds import download
from tests.readers.samples import feed, load, place, refusal, status

KINDS = ("station_information", "station_status")


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        with suppress(ConnectionError):
            self.server.pages.get(self.path, reply(b"", 404))(self)

    def log_message(self, *_):
        pass


def reply(body, code=200, **headers):
    body = body if isinstance(body, bytes) else json.dumps(body).encode()

    def send(handler):
        handler.send_response(code)
        for name, value in headers.items():
            handler.send_header(name.replace("_", "-"), value)
        handler.end_headers()
        handler.wfile.write(body)

    return send


def drip(start):
    def send(handler):
        handler.wfile.write(start)
        while not handler.server.is_done.wait(0.02):
            handler.wfile.write(b" ")

    return send


def listed(base):
    return {"feeds": [{"name": kind, "url": f"{base}/{kind}.json"} for kind in KINDS]}


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.base = f"http://127.0.0.1:{server.server_port}"
        server.url = f"{server.base}/gbfs.json"
        server.is_done = threading.Event()
        server.pages = {
            "/gbfs.json": reply({"data": listed(server.base)}),
            "/station_information.json": reply(feed(place(1), place(2))),
            "/station_status.json": reply(feed(status(1, 9, 1), status(2, 1, 9))),
        }
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.is_done.set()
        server.shutdown()


def test_version_3_index(server):
    assert load(server.url).bikes.tolist() == [9, 1]
    assert input_files(server.url) == []


def test_older_index_uses_the_language_that_has_stations(server):
    server.pages["/gbfs.json"] = reply({"data": {"en": {"feeds": []}, "fr": listed("")}})
    assert load(server.url).bikes.tolist() == [9, 1]


def test_url_of_a_station_file(server):
    assert load(f"{server.base}/station_status.json").bikes.tolist() == [9, 1]


def test_redirect_and_gzip(server):
    server.pages["/gbfs.json"] = reply(b"", 302, Location="/moved")
    server.pages["/moved"] = reply(gzip.compress(json.dumps({"data": listed("")}).encode()), Content_Encoding="gzip")
    assert load(server.url).bikes.tolist() == [9, 1]


@pytest.mark.parametrize(
    ("page", "words"),
    [
        (reply(b"", 503), "answered 503"),
        (reply(b"", 302, Location="/station_status.json"), "answered 302"),
        (reply(b"<html>Log in</html>"), "not JSON"),
        (reply(b"{", Content_Length="50"), "closed before the end"),
        (reply(b"{", Content_Length=str(2**40)), "too large"),
        (reply(b" " * 2**17), "too large"),
        (reply(gzip.compress(b" " * 2**20)), "too large"),
        (lambda handler: handler.wfile.write(b"hello"), "cannot download"),
    ],
)
def test_bad_reply_names_its_url(server, monkeypatch, page, words):
    monkeypatch.setattr(download, "MAX_DOWNLOAD_BYTES", 2**16)
    server.pages["/station_status.json"] = page
    message = refusal(server.url)
    assert words in message and "/station_status.json" in message


@pytest.mark.parametrize("start", [b"", b"HTTP/1.0 200 OK\r\nSlow:", b"HTTP/1.0 200 OK\r\n\r\n"])
def test_server_that_never_finishes(server, monkeypatch, start):
    monkeypatch.setattr(download, "MAX_DOWNLOAD_SECONDS", 0.2)
    server.pages["/gbfs.json"] = drip(start)
    assert "took too long" in refusal(server.url)


def test_feed_cannot_point_at_local_files(server, gbfs):
    folder = gbfs([place(1)], [status(1)]).as_uri()
    server.pages["/gbfs.json"] = reply({"data": listed(folder)})
    assert "only http and https" in refusal(server.url)
    server.pages["/gbfs.json"] = reply(b"", 302, Location=f"{folder}/station_status.json")
    assert "answered 302" in refusal(server.url)


def test_feed_without_stations(server):
    server.pages["/gbfs.json"] = reply({"data": {"feeds": [{"name": "vehicle_status", "url": "/vehicles"}]}})
    assert "no station_information or station_status" in refusal(server.url)


def test_server_that_hangs_up(monkeypatch):
    monkeypatch.setenv("no_proxy", "*")
    with socket.create_server(("127.0.0.1", 0)) as listener:
        threading.Thread(target=lambda: listener.accept()[0].close(), daemon=True).start()
        assert "cannot download" in refusal(f"http://127.0.0.1:{listener.getsockname()[1]}/gbfs.json")


def test_vehicle_types_are_fetched_and_may_be_missing(server):
    by_type = [{"vehicle_type_id": "1", "count": 2}, {"vehicle_type_id": "2", "count": 7}]
    server.pages["/station_status.json"] = reply(
        feed(status(1, 9, 1, vehicle_types_available=by_type), status(2, 1, 9))
    )
    url = f"{server.base}/station_status.json"
    assert load(url).bikes.tolist() == [9, 1]
    types = [{"vehicle_type_id": "1", "form_factor": "bicycle"}, {"vehicle_type_id": "2", "form_factor": "moped"}]
    server.pages["/vehicle_types.json"] = reply({"data": {"vehicle_types": types}})
    assert load(url).bikes.tolist() == [2, 1]
