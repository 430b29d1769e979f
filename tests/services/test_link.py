"""The settings of the link to Kafka, as each of the two clients gets them."""

import asyncio
import socket
import ssl
import subprocess
import sys
import threading
from contextlib import suppress

import pytest

from gaws_stream.errors import GawsError, InputError
from gaws_stream.services.kafka.connection import client_config, connect
from gaws_stream.services.kafka.tls import ssl_context
from gaws_stream.services.kafka.tokens import ClientCredentials, MskSigner, Token, Tokens
from gaws_stream.services.scorer.app import _faust_app
from gaws_stream.services.scorer.link import FAUST_SETTINGS
from gaws_stream.settings.kafka_options import OPTIONS
from gaws_stream.settings.loading import validate
from tests.support.kafka.broker import free_port
from tests.support.kafka.token_server import CLIENT, SCOPE, SECRET, TokenServer
from tests.support.requirements import tool

OIDC = {"security_protocol": "SASL_SSL", "sasl_mechanism": "OAUTHBEARER", "sasl_username": "a", "sasl_password": "b"}


@pytest.mark.parametrize(
    ("values", "said"),
    [
        ({"kafka_options": {"acks": 0}}, "'acks' is always all"),
        ({"kafka_options": {"socket.nagle.disable": True}}, "not every client can honour 'socket.nagle.disable'"),
        ({"kafka_options": {"linger.m": 1}}, "did you mean linger.ms"),
        ({"kafka_options": {"sasl.password": "swordfish"}}, "use the settings that start with sasl_"),
        (OIDC, "OAUTHBEARER needs oauth_token_url"),
        (OIDC | {"oauth_token_url": "https://a:swordfish@example.com"}, "without a user or a password"),
        (OIDC | {"oauth_token_url": "file:///token"}, "write it like"),
        (OIDC | {"oauth_token_url": "https://example.com", "oauth_extensions": {"a": "\x01"}}, "oauth_extensions.a"),
        ({"oauth_scope": "kafka"}, "needs a SASL security_protocol and sasl_mechanism OAUTHBEARER"),
        ({"security_protocol": "SASL_SSL", "sasl_mechanism": "AWS_MSK_IAM"}, "needs aws_region"),
    ],
)
def test_a_mistake_is_named_and_shows_no_secret(values, said):
    with pytest.raises(InputError, match=said) as refusal:
        validate(values)
    assert "swordfish" not in str(refusal.value)


@pytest.mark.parametrize(
    "option", [{"compression.type": "zip"}, {"max.poll.interval.ms": 5}, {"check.crcs": "maybe"}, {"max.in.flight": 9}]
)
def test_a_value_that_the_library_refuses_stops_the_start_by_name(option):
    settings = validate({"kafka_options": option, "bootstrap_servers": f"127.0.0.1:{free_port()}"})
    with pytest.raises(
        InputError, match=r"kafka_options.*(compression|max\.poll\.interval\.ms|check\.crcs|max\.in\.flight)"
    ):
        connect(settings)


def test_another_name_of_an_option_and_what_holds_anyway_are_taken():
    options = {"compression.codec": "zstd", "acks": -1, "enable.idempotence": True}
    assert validate({"kafka_options": options}).options_for("producer") == {"compression.type": "zstd"}


def test_each_client_gets_the_options_that_concern_it(tmp_path):
    options = {"linger.ms": 5, "check.crcs": False, "metadata.max.age.ms": 180_000, "client.rack": "b"}
    options |= {"max.poll.interval.ms": 60_000, "max.partition.fetch.bytes": 4096, "connections.max.idle.ms": 1000}
    settings = validate({"kafka_options": options})

    async def as_aiokafka_has_them():
        app = _faust_app(settings, tmp_path, 1)
        made = app.consumer._thread._create_worker_consumer(app.transport)
        await made.stop()
        return {
            "check.crcs": made._check_crcs,
            "metadata.max.age.ms": made._client._metadata_max_age_ms,
            "client.rack": made._client_rack,
            "max.poll.interval.ms": made._max_poll_interval_ms,
            "max.partition.fetch.bytes": made._max_partition_fetch_bytes,
            "connections.max.idle.ms": made._client._connections_max_idle_ms,
        }

    assert asyncio.run(as_aiokafka_has_them()) | {"linger.ms": 5} == options
    assert client_config(settings, "producer")["linger.ms"] == "5"
    assert client_config(settings)["check.crcs"] == "false"
    assert "linger.ms" not in client_config(settings)
    of_tls = {name for name in OPTIONS["consumer"] if "ssl" in name}
    assert set(OPTIONS["consumer"]) - of_tls - FAUST_SETTINGS.keys() == {"client.rack", "debug"}


@pytest.fixture(scope="module")
def certificates(tmp_path_factory):
    """An authority as plain `openssl req -x509` makes it, without the key usage that strict checking asks for."""
    folder = tmp_path_factory.mktemp("certificates")
    signed = ["-CA", "ca.pem", "-CAkey", "ca.key", "-addext", "subjectAltName=DNS:broker"]
    for name, options in (("ca", []), ("broker", signed)):
        key = ["-newkey", "ec", "-pkeyopt", "ec_paramgen_curve:P-256", "-nodes", "-keyout", f"{name}.key"]
        request = [tool("openssl"), "req", "-x509", *key, "-subj", f"/CN={name}", "-out", f"{name}.pem", *options]
        subprocess.run(request, cwd=folder, check=True, capture_output=True)
    return folder


def shakes_hands(context, certificates, host="broker"):
    server = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    server.load_cert_chain(certificates / "broker.pem", certificates / "broker.key")
    near, far = socket.socketpair()

    def answer():
        with suppress(OSError):
            server.wrap_socket(far, server_side=True).close()

    answering = threading.Thread(target=answer)
    answering.start()
    try:
        context.wrap_socket(near, server_hostname=host).close()
    except ssl.SSLCertVerificationError:
        return False
    finally:
        answering.join()
    return True


def test_an_authority_that_librdkafka_accepts_passes_under_the_defaults_of_python_3_13(certificates, monkeypatch):
    create = ssl.create_default_context

    def as_on_3_13(**options):
        context = create(**options)
        context.verify_flags |= ssl.VERIFY_X509_STRICT
        return context

    monkeypatch.setattr(ssl, "create_default_context", as_on_3_13)
    ours = ssl_context(validate({"security_protocol": "SSL", "ssl_ca_file": certificates / "ca.pem"}))

    assert not shakes_hands(as_on_3_13(cafile=certificates / "ca.pem"), certificates)
    assert shakes_hands(ours, certificates)
    assert not shakes_hands(ours, certificates, host="another")


def test_the_options_of_tls_reach_the_scorer(certificates):
    def context(options, **more):
        return ssl_context(validate({"security_protocol": "SSL", "kafka_options": options, **more}))

    any_name = {"ssl.endpoint.identification.algorithm": "none"}
    assert shakes_hands(context(any_name, ssl_ca_file=certificates / "ca.pem"), certificates, host="another")
    assert not shakes_hands(context(any_name), certificates)
    assert shakes_hands(context({"enable.ssl.certificate.verification": False}), certificates)
    with pytest.raises(InputError, match=r"ssl\.cipher\.suites"):
        context({"ssl.cipher.suites": "nonsense"})


def test_a_token_is_renewed_at_half_its_life_and_serves_to_its_end_while_the_provider_is_away():
    now, away = 0, False

    def fetch():
        if away:
            raise GawsError("away")
        return Token(f"at {now}", now + 100)

    tokens, seen = Tokens(fetch, lambda: now), []
    for now in (0, 49, 50, 120, 149):
        away = now > 100
        seen.append(tokens.current().value)
    assert seen == ["at 0", "at 0", "at 50", "at 50", "at 50"]
    now = 150
    with pytest.raises(GawsError, match="away"):
        tokens.current()


def test_the_answers_of_providers(tmp_path):
    with TokenServer(tmp_path, lifetime=1000) as server:
        fetch, grant = ClientCredentials(server.url, CLIENT, SECRET, SCOPE), server.grant()
        expiry = server.issued[grant["access_token"]]
        for answer in (grant | {"expires_in": "1000"}, {"access_token": grant["access_token"]}):
            server.grant = answer.copy
            assert fetch().expires_at == pytest.approx(expiry, abs=120)
        for stated, life in ((None, 300), (-1, 300), ("nan", 300), (1e308, 30 * 86_400)):
            server.grant = {"access_token": "opaque", "expires_in": stated}.copy
            assert fetch().expires_at == pytest.approx(expiry - 1000 + life, abs=120)
        for answer in ({"issuer": "a page of another kind"}, {"access_token": ""}):
            server.grant = answer.copy
            with pytest.raises(GawsError, match="gave no access_token"):
                fetch()
    with pytest.raises(GawsError, match="cannot get a token"):
        fetch()


def test_msk_without_its_extra_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "aws_msk_iam_sasl_signer", None)
    with pytest.raises(InputError, match="extra `msk`"):
        MskSigner("eu-west-1")()
