"""Apache Kafka made as particular as a managed one: it takes only tokens, and has a policy on topics."""

import json
import subprocess
import time
from pathlib import Path

import pytest
from confluent_kafka.admin import AdminClient, ConfigResource

from gaws_stream.offline.simulation import seasonal_fleet
from tests.support.command import records
from tests.support.fleets import ONE_FAMILY, write_wide
from tests.support.kafka import broker as rig
from tests.support.kafka.fixtures import start_broker
from tests.support.kafka.stream import Stream, eventually
from tests.support.kafka.token_server import AUDIENCE, CLIENT, SCOPE, SECRET, TokenServer
from tests.support.requirements import tool

pytestmark = pytest.mark.kafka

SMALL = {"window": "2d", **ONE_FAMILY}
OPTIONS = {"client.id": "our-own-name", "client.rack": "b", "linger.ms": 20, "compression.type": "gzip"}


@pytest.fixture(autouse=True)
def _aws_looks_no_further_than_these_variables(monkeypatch, tmp_path):
    variables = {"ACCESS_KEY_ID": "DUMMYKEY", "SECRET_ACCESS_KEY": "dummy", "EC2_METADATA_DISABLED": "true"}
    files = dict.fromkeys(["CONFIG_FILE", "SHARED_CREDENTIALS_FILE"], str(tmp_path / "none"))
    for name, value in (variables | files).items():
        monkeypatch.setenv(f"AWS_{name}", value)
    monkeypatch.delenv("AWS_PROFILE", raising=False)


@pytest.fixture(scope="module")
def provider(tmp_path_factory):
    with TokenServer(tmp_path_factory.mktemp("oidc"), lifetime=20) as server:
        yield server


@pytest.fixture(scope="module")
def managed(provider, tmp_path_factory):
    folder = tmp_path_factory.mktemp("kafka")
    tool("mvn")
    source = Path(rig.__file__).with_name("Managed.java")
    subprocess.run([tool("javac"), "-proc:none", "-cp", rig.classpath(), "-d", folder / "plugins", source], check=True)
    login = "org.apache.kafka.common.security.oauthbearer.OAuthBearerLoginModule required;"
    properties = {
        "auto.create.topics.enable": "false",
        "create.topic.policy.class.name": "Managed$Policy",
        "sasl.enabled.mechanisms": "OAUTHBEARER",
        "sasl.oauthbearer.jwks.endpoint.url": provider.keys.as_uri(),
        "sasl.oauthbearer.expected.audience": AUDIENCE,
        "sasl.oauthbearer.clock.skew.seconds": 0,
        # Or a connection would outlive its token.
        "connections.max.reauth.ms": 3_600_000,
    }
    for listener in ("Oidc", "Iam"):
        start = f"listener.name.{listener.lower()}.oauthbearer.sasl"
        properties |= {f"{start}.jaas.config": login, f"{start}.server.callback.handler.class": f"Managed${listener}"}
    java = [f"-Dorg.apache.kafka.sasl.oauthbearer.allowed.urls={provider.keys.as_uri()}"]
    listeners = dict.fromkeys(["OIDC", "IAM"], "SASL_PLAINTEXT")
    options = {"listeners": listeners, "properties": properties, "java_options": java, "plugins": folder / "plugins"}
    with start_broker(folder, **options) as broker:
        yield broker


@pytest.fixture
def ways(managed, provider):
    def way(listener, mechanism, **more):
        address = f"127.0.0.1:{managed.ports[listener]}"
        return {"bootstrap_servers": address, "security_protocol": "SASL_PLAINTEXT", "sasl_mechanism": mechanism} | more

    client = {"sasl_username": CLIENT, "sasl_password": SECRET, "oauth_token_url": provider.url, "oauth_scope": SCOPE}
    return {
        "oidc": way("OIDC", "OAUTHBEARER", **client, oauth_extensions='{"logicalCluster": "lkc-1"}'),
        "iam": way("IAM", "AWS_MSK_IAM", aws_region="eu-west-1"),
    }


@pytest.fixture
def stream(managed, tmp_path):
    deployment = Stream(managed.address, tmp_path)
    deployment.settings |= SMALL | {"log_level": "debug", "kafka_options": json.dumps(OPTIONS)}
    yield deployment
    deployment.close()


def test_both_kinds_of_token_carry_the_stream_past_their_expiry_and_none_is_logged(stream, ways, provider):
    path = write_wide(seasonal_fleet(10, 48, seed=1), stream.folder / "hosts.csv")
    expected = records("rank", path, **SMALL)
    stream.gaws("topics", "create", **ways["iam"])
    services = [stream.start(name, **ways["oidc"]) for name in ("router", "scorer", "refit")]
    for service in services:
        service.address()
    time.sleep(max(provider.issued.values()) - time.time())

    stream.gaws("publish", path, "--fleet", "oidc", **ways["oidc"])
    stream.comes_to(expected, "oidc", ignore=["fleet", "snapshot"])
    admin = AdminClient({"bootstrap.servers": stream.address})
    for group in admin.describe_consumer_groups([stream.topic("router"), stream.topic("scorer")]).values():
        assert {member.client_id for member in group.result().members} == {OPTIONS["client.id"]}
    assert services[1].stop() == 0

    services[1] = stream.start("scorer", **ways["iam"])
    stream.gaws("publish", path, "--fleet", "iam", **ways["iam"])
    stream.comes_to(expected, "iam", ignore=["fleet", "snapshot"])
    eventually(lambda: all(service.running for service in services), timeout=0)
    logs = "".join(service.log.read_text() for service in stream.services)
    assert not any(secret in logs for secret in (SECRET, *provider.issued))


def test_a_refused_token_is_one_line_that_names_the_cause(stream, ways):
    mistakes = [
        (ways["oidc"] | {"sasl_password": "wrong-" + SECRET}, "refused to give a token: 401 invalid_client"),
        (ways["oidc"] | {"oauth_extensions": "{}"}, "refused the login"),
        (ways["iam"] | {"aws_region": "us-east-1"}, "refused the login"),
    ]
    for settings, cause in mistakes:
        refused = stream.gaws("topics", "create", check=False, **settings)
        (line,) = refused.stderr.splitlines()
        assert (refused.returncode, cause in line, "s3cret" in line) == (1, True, False), line


def test_topics_are_made_with_all_that_the_policy_allows_and_the_rest_is_named(stream):
    warnings = stream.gaws("topics", "create").stderr

    admin = AdminClient({"bootstrap.servers": stream.address})

    def set_on(suffix):
        resource = ConfigResource("topic", stream.topic(suffix))
        config = admin.describe_configs([resource])[resource].result()
        return {name for name in ("segment.ms", "segment.bytes", "retention.ms") if not config[name].is_default}

    kept = {"changelog": {"segment.bytes"}, "scores": set(), "points": {"retention.ms"}, "anomalies": set()}
    assert {suffix: set_on(suffix) for suffix in kept} == kept
    assert f"refused retention.ms=7776000000, so its own default holds for {stream.topic('anomalies')}\n" in warnings
    assert len(warnings.splitlines()) == 3
    refused = stream.gaws("topics", "create", check=False, topic_prefix="forbidden.")
    assert (refused.returncode, "this name is not allowed" in refused.stderr) == (1, True)
