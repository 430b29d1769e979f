"""The answers of a Prometheus server and of a token provider, from the status line on. No socket is opened."""

import gzip
import io
import json
import ssl
from contextlib import suppress
from functools import partial
from unittest.mock import patch

import msgspec

from gaws_stream.errors import GawsError
from gaws_stream.services.kafka.tokens import ClientCredentials
from gaws_stream.services.prometheus.messages import Unsent, messages
from gaws_stream.services.prometheus.server import Series, Server
from gaws_stream.settings import Settings
from tests.fuzz.damage import Target, damage
from tests.support.producers import START, take

URL = "http://127.0.0.1:1"
SETTINGS = Settings()
# To load the system's authorities would take most of a case's time.
CONTEXT = ssl.SSLContext(ssl.PROTOCOL_TLS_CLIENT)
SERIES = [
    {"metric": {"__name__": "up", "job": "é"}, "values": [[START + 0.123, "1"], [START + 15, "NaN"]]},
    {"metric": {"__name__": "a_total"}, "values": [[START, "+Inf"]], "histograms": [[START, {"count": "1"}]]},
]
CONFIGURATION = 'global:\n  scrape_interval: 15s\n  external_labels:\n    site: &a "\\u00e9"\n    other: *a\n'
PROMETHEUS = [
    (200, {"status": "success", "data": {"resultType": "matrix", "result": SERIES}, "warnings": ["partial"]}),
    (200, {"status": "success", "data": {"yaml": CONFIGURATION}}),
    (422, {"status": "error", "errorType": "execution", "error": "too many samples"}),
    (503, {"status": "error", "errorType": "unavailable", "error": "starting"}),
]
PROVIDER = [
    (200, {"access_token": "abc", "token_type": "Bearer", "expires_in": "3600"}),
    # Its claims are {"exp":1772460000}.
    (200, {"access_token": "e30.eyJleHAiOjE3NzI0NjAwMDB9.c2ln"}),
    (401, {"error": "invalid_client"}),
]


class Connection:
    def __init__(self, answer):
        self.makefile = lambda *_: io.BufferedReader(io.BytesIO(answer))
        self.sendall = self.setsockopt = self.close = lambda *_: None


def damage_answer(good, chance):
    status, document = good
    body, headers = json.dumps(document).encode(), ["Retry-After: 7", "Location: /login"]
    if not (in_transit := chance.random() < 0.3):
        body = damage(body, chance)
    if chance.random() < 0.3:
        body = gzip.compress(body, 1)
        headers.append("Content-Encoding: gzip")
    if chance.random() < 0.3:
        body = b"%x\r\n%b\r\n0\r\n\r\n" % (len(body), body)
        headers.append("Transfer-Encoding: chunked")
    else:
        headers.append(f"Content-Length: {len(body)}")
    answer = "\r\n".join([f"HTTP/1.1 {status} Reason", *headers, "", ""]).encode() + body
    return damage(answer, chance) if in_transit else answer


def ask_prometheus():
    server = Server(URL, SETTINGS)
    if labels := server.external_labels():
        page = msgspec.convert(SERIES[:1], list[Series])
    else:
        page = server.samples("up", START - 60, START + 60)
    take(*(value for _, value in messages(Unsent(SETTINGS.naming(), labels).of(page))))


def ask_provider():
    token = ClientCredentials(URL, "client", "secret")()
    assert token.value, "the token is empty"
    assert abs(token.expires_at) * 1000 < 2**63, "librdkafka cannot take the token's end"


def check_answer(ask, _, answer, __):
    with (
        patch("socket.create_connection", lambda *_: Connection(answer)),
        patch("ssl.create_default_context", lambda **_: CONTEXT),
        suppress(GawsError),
    ):
        ask()


TARGETS = {
    "answers": Target(lambda: PROMETHEUS, partial(check_answer, ask_prometheus), damage_answer),
    "tokens": Target(lambda: PROVIDER, partial(check_answer, ask_provider), damage_answer),
}
