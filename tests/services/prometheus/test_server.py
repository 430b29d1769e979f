"""What the real Prometheus cannot be made to do, from a server of the test's own."""

import gzip
import json
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qs, urlsplit

import pytest

from gaws_stream.errors import GawsError, InputError
from gaws_stream.services.prometheus import server as module
from gaws_stream.services.prometheus.server import Server, TooMuchError, TooSlowError, UnavailableError
from gaws_stream.settings.loading import validate
from tests.support.command import gaws

RESULT = [{"metric": {"__name__": "up"}, "values": [[1772460000.123, "1"]]}]
ANSWER = json.dumps({"status": "success", "data": {"resultType": "matrix", "result": RESULT}}).encode()


@pytest.fixture
def stub():
    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            running.requests.append((urlsplit(self.path), self.headers))
            status, headers, body = running.answer
            self.send_response(status)
            for name, value in headers.items():
                self.send_header(name, value)
            self.end_headers()
            self.wfile.write(body)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as running:
        running.requests, running.answer = [], (200, {}, ANSWER)
        running.url = f"http://127.0.0.1:{running.server_port}"
        threading.Thread(target=running.serve_forever, args=[0.02], daemon=True).start()
        yield running
        running.shutdown()


def test_a_token_is_read_anew_for_each_request_and_the_address_keeps_its_path_and_query(stub, tmp_path):
    (token := tmp_path / "token").write_text("first\n")
    settings = validate({"prometheus_token_file": token, "prometheus_tenant": "shop"})
    server = Server(f"{stub.url}/mimir/api/v1/?dedup=true", settings)
    server.samples("up", 40, 100)
    token.write_text("second")
    stub.answer = 200, {"Content-Encoding": "gzip"}, gzip.compress(ANSWER)
    assert server.samples("up", 40, 100)[0].values == [(1772460000.123, "1")]
    assert [headers["Authorization"] for _, headers in stub.requests] == ["Bearer first", "Bearer second"]
    url, headers = stub.requests[0]
    assert (url.path, headers["X-Scope-OrgID"]) == ("/mimir/api/v1/query", "shop")
    assert parse_qs(url.query).items() >= {"query": ["up[60s]"], "time": ["100"], "dedup": ["true"]}.items()


@pytest.mark.parametrize(
    ("answer", "kind"),
    [
        ((429, {}, b""), UnavailableError),
        ((502, {}, b"<html>"), UnavailableError),
        ((200, {}, ANSWER[:-9]), UnavailableError),
        ((200, {"Content-Encoding": "gzip"}, gzip.compress(ANSWER)[:-20]), UnavailableError),
        ((503, {}, b'{"errorType": "timeout", "error": "slow"}'), TooSlowError),
        ((422, {}, b'{"error": "too many samples"}'), TooMuchError),
        ((200, {}, ANSWER + b" " * 1000), TooMuchError),
        ((302, {"Location": "/login"}, b""), InputError),
        ((403, {}, b"[]"), InputError),
        ((200, {}, b"<html>"), InputError),
        ((200, {}, b'{"data": 1}'), InputError),
    ],
)
def test_a_failure_says_whether_to_wait_to_ask_for_less_or_to_give_up(stub, monkeypatch, answer, kind):
    monkeypatch.setattr(module, "MOST_BYTES", 1000)
    stub.answer = answer
    with pytest.raises(GawsError) as failure:
        Server(stub.url.replace("//", "//user:hunter2@") + "?key=hunter2", validate({})).samples("up", 0, 1)
    assert (type(failure.value), len(stub.requests)) == (kind, 1)
    assert "hunter2" not in str(failure.value)


def test_external_labels_are_none_where_they_are_not_shown_but_are_not_guessed_while_the_server_is_away(stub):
    server = Server(stub.url, validate({}))
    shown = [(200, {}, json.dumps({"data": {"yaml": text}}).encode()) for text in ("global: {}", "- " * 2000)]
    for stub.answer in ((404, {}, b""), (200, {}, ANSWER), *shown):
        assert server.external_labels() == {}
    stub.answer = 503, {"Retry-After": "7"}, b""
    with pytest.raises(UnavailableError) as failure:
        server.external_labels()
    assert failure.value.wait == 7


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "either a FILE or --prometheus"),
        (["a.csv", "--follow"], "go with --prometheus"),
        (["--prometheus", "URL"], "needs --match"),
        (["--prometheus", "URL", "--match", "up", "--counter"], "describe a file"),
        (["--prometheus", "URL", "--match", "up", "--since", "0s"], "a second or more"),
        (["--prometheus", "no address", "--match", "up"], "not a web address"),
    ],
)
def test_flags_that_do_not_fit_get_one_line(stub, arguments, words):
    done = gaws("publish", *(stub.url if argument == "URL" else argument for argument in arguments))
    assert (done.returncode, len(done.stderr.splitlines()), words in done.stderr) == (2, 1, True)
