import os
import tomllib
from unittest.mock import patch

import kubernetes_validate
import pytest
import yaml
from pydantic import SecretStr

from gaws_stream.errors import InputError
from gaws_stream.services.process import LEAVE_WITHIN
from gaws_stream.settings import Settings, load_settings
from tests.deploy.chart import CHART, PROFILES, SERVICES, refusal, render, values_file
from tests.deploy.kubelet import Container
from tests.deploy.tools import run
from tests.support.requirements import ROOT

SECRETS = {
    "my-cluster-cluster-ca-cert": {"ca.crt": "authority"},
    "kafka-ca": {"ca.crt": "authority"},
    "gaws-client": {"user.crt": "certificate", "user.key": "key"},
    "gaws-user": {"password": "swordfish"},
    "gaws-token": {"token": "a-token-of-our-own-choosing"},
    "gaws-webhook": {"url": "https://user:secret@hooks.example.com/gaws"},
    "gaws-alertmanager": {"url": "https://user:secret@alerts.example.com"},
}
OLDEST_KUBERNETES = "1.27"
each_profile = pytest.mark.parametrize("profile", PROFILES)


def settings_of(release, component, folder):
    with patch.dict(os.environ, Container(release, component, folder, SECRETS).env, clear=True):
        return load_settings()


def labels_of(pod):
    return pod["metadata"]["labels"].items()


@each_profile
def test_strict_lint_passes(profile):
    run("helm", "lint", "--strict", CHART, "--values", values_file(profile))


@each_profile
@pytest.mark.parametrize("version", [OLDEST_KUBERNETES, kubernetes_validate.utils.latest_version()])
def test_output_is_valid_for_kubernetes(profile, version):
    for item in render(profile):
        if item["kind"] not in ("ServiceMonitor", "PrometheusRule"):
            kubernetes_validate.validate(item, version, strict=True)


def test_chart_has_the_version_of_the_package_and_its_default_partitions():
    version = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"]
    chart = yaml.safe_load((CHART / "Chart.yaml").read_text())

    assert chart["appVersion"] == chart["version"] == version
    assert yaml.safe_load((CHART / "values.yaml").read_text())["topics"]["partitions"] == Settings().partitions


@pytest.mark.parametrize(
    ("values", "said"),
    [
        ({"kafka": {"bootstrapServers": ""}}, "kafka.bootstrapServers is required"),
        ({"image": {"repository": ""}}, "image.repository is required"),
        ({"image": {"tag": 20261223151700123456}}, "put it in quotes"),
        ({"scorer": {"replica": 3}}, "'replica' not allowed"),
        ({"settings": {"windw": "7d"}}, "'windw' not allowed"),
        ({"settings": {"fleets": {"requests": {"log_level": "debug"}}}}, "'log_level' not allowed"),
        ({"settings": {"partitions": 8}}, "use topics.partitions"),
        ({"monitoring": {"skipAlerts": ["GawsDown"]}}, "GawsServiceDown"),
        ({"kafka": {"sasl": {"username": "gaws"}}}, "go together"),
        ({"scorer": {"replicas": 5}}, "above topics.partitions"),
        ({"ingress": {"enabled": True}}, "needs ingress.host"),
        ({"ingress": {"enabled": True, "host": "a.example.com"}, "networkPolicy": {"enabled": True}}, "consoleFrom"),
        ({"monitoring": {"serviceMonitor": True}, "networkPolicy": {"enabled": True}}, "metricsFrom"),
        ({"console": {"alertmanagerUrl": "http://user:secret@alerts.example.com"}}, "without a password"),
    ],
)
def test_a_mistake_in_the_values_is_named(values, said):
    assert said in refusal(**values)


@pytest.mark.parametrize("name", [n for n, f in Settings.model_fields.items() if f.annotation == SecretStr | None])
def test_a_secret_cannot_get_into_the_config_map(name):
    assert f"settings.{name} is set by the chart" in refusal(settings={name: "swordfish"})


@each_profile
def test_every_pod_is_restricted(profile):
    pods = render(profile).pods()

    assert pods.keys() == {*SERVICES, "topics", "rollback", "test"}
    for pod in (pod["spec"] for pod in pods.values()):
        (container,) = pod["containers"]
        assert pod["automountServiceAccountToken"] is False
        assert pod["securityContext"]["runAsNonRoot"]
        assert pod["securityContext"]["seccompProfile"] == {"type": "RuntimeDefault"}
        assert container["resources"]["limits"]["memory"]
        assert container["securityContext"] == {
            "allowPrivilegeEscalation": False,
            "readOnlyRootFilesystem": True,
            "capabilities": {"drop": ["ALL"]},
        }


def test_the_platform_may_assign_the_user():
    release = render(podSecurityContext=dict.fromkeys(["runAsUser", "runAsGroup", "fsGroup"]))

    assert not {"runAsUser", "fsGroup"} & release.pods()["scorer"]["spec"]["securityContext"].keys()


def test_only_readiness_waits_for_a_rebuild_and_a_service_has_time_to_leave():
    for pod in (render().pods()[service]["spec"] for service in SERVICES):
        probes = [pod["containers"][0][f"{kind}Probe"] for kind in ("startup", "liveness", "readiness")]

        assert [probe["httpGet"]["path"] for probe in probes] == ["/healthz", "/healthz", "/readyz"]
        assert pod["terminationGracePeriodSeconds"] > LEAVE_WITHIN


def test_each_selector_picks_the_pods_that_it_is_named_for():
    release = render("everything")
    for item in release.of_kind("Deployment", "StatefulSet", "Service", "PodDisruptionBudget"):
        selector = item["spec"]["selector"].get("matchLabels", item["spec"]["selector"])
        picked = [name for name, pod in release.pods().items() if selector.items() <= labels_of(pod)]

        assert picked == [item["metadata"]["name"].removeprefix("gaws-")]


def test_network_policy_admits_only_the_test_unless_peers_are_named():
    release = render("secured")
    (policy,) = release.of_kind("NetworkPolicy")
    ((peer,),) = [rule["from"] for rule in policy["spec"]["ingress"]]
    admitted = peer["podSelector"]["matchLabels"].items()

    assert [name for name, pod in release.pods().items() if admitted <= labels_of(pod)] == ["test"]
    assert policy["spec"]["podSelector"]["matchExpressions"][0]["values"] == list(SERVICES)


def test_a_change_of_settings_restarts_the_services_and_scaling_does_not():
    before = render().pods()
    changed, scaled = render(settings={"alpha": 0.001}).pods(), render(scorer={"replicas": 4}).pods()

    assert all(changed[service] != before[service] == scaled[service] for service in SERVICES)


def test_topics_job_can_be_turned_off():
    assert "topics" not in render(topics={"create": False}).workloads()


@pytest.mark.parametrize(("tag", "written"), [(20261223, "20261223"), (20261223151700, "20261223151700"), (0, "0")])
def test_a_tag_that_is_a_number_keeps_its_digits(tag, written):
    images = {pod["spec"]["containers"][0]["image"] for pod in render(image={"tag": tag}).pods().values()}

    assert images == {f"registry.example.com/gaws-stream:{written}"}


def test_an_autoscaler_may_have_the_replicas():
    workloads = render(router={"replicas": None}, scorer={"replicas": None}).workloads()

    assert [name for name in SERVICES if "replicas" in workloads[name]["spec"]] == ["refit", "console"]


def test_longest_release_name_leaves_room_for_the_labels_of_a_stateful_set():
    assert max(len(item["metadata"]["name"]) for item in render(name="x" * 53).of_kind("StatefulSet", "Service")) <= 52


def test_the_values_reach_the_services_as_they_were_written(tmp_path):
    settings = settings_of(render("everything"), "console", tmp_path)

    assert (settings.security_protocol, settings.sasl_mechanism) == ("SASL_SSL", "PLAIN")
    assert settings.sasl_secret() == "swordfish"
    certificates = settings.ssl_ca_file, settings.ssl_cert_file, settings.ssl_key_file
    assert [path.read_text() for path in certificates] == ["authority", "certificate", "key"]
    assert (settings.partitions, settings.max_keys, settings.alpha) == (12, 1_000_000, 1e-7)
    assert settings.input_topics == ("telegraf", r"^otlp\..*")
    assert settings.for_fleet("requests{zone=b}").step == 900
    assert settings.mutes[0].hours == "22:00-02:30"
    assert settings.console_url == "https://gaws.example.com"
    assert settings.webhook_url.get_secret_value() == SECRETS["gaws-webhook"]["url"]


@pytest.mark.parametrize(
    ("kafka", "protocol"),
    [
        ({}, "PLAINTEXT"),
        ({"tls": {"enabled": True}}, "SSL"),
        ({"tls": {"caSecret": "kafka-ca"}}, "SSL"),
        ({"sasl": {"username": "gaws", "passwordSecret": "gaws-user"}}, "SASL_PLAINTEXT"),
    ],
)
def test_protocol_follows_from_the_credentials(kafka, protocol, tmp_path):
    assert settings_of(render(kafka=kafka), "topics", tmp_path).security_protocol == protocol


def test_a_login_by_token_reaches_the_services(tmp_path):
    client = {"username": "gaws", "passwordSecret": "gaws-user", "mechanism": "OAUTHBEARER"}
    oidc = render(kafka={"sasl": client}, settings={"oauth_token_url": "https://login.example.com/token"})
    options = {"aws_region": "eu-west-1", "kafka_options": {"message.max.bytes": 2_000_000}}
    iam = render(kafka={"sasl": {"mechanism": "AWS_MSK_IAM"}}, settings=options, serviceAccountName="msk")

    assert settings_of(oidc, "scorer", tmp_path).uses_tokens
    settings = settings_of(iam, "topics", tmp_path)
    assert (settings.security_protocol, settings.uses_tokens) == ("SASL_SSL", True)
    assert settings.options_for("producer") == {"message.max.bytes": "2000000"}
    assert {pod["spec"]["serviceAccountName"] for pod in iam.pods().values()} == {"msk"}


def test_console_has_a_token_by_default_and_no_other_pod_sees_it(tmp_path):
    assert len(settings_of(render(), "console", tmp_path).console_secret()) == 40
    router = settings_of(render(), "router", tmp_path)
    with pytest.raises(InputError):
        router.check_console_is_guarded(router.http_host)


def test_console_behind_a_proxy_needs_no_token(tmp_path):
    release = render(console={"behindProxy": True, "alertmanagerSecret": "gaws-alertmanager"})
    settings = settings_of(release, "console", tmp_path)

    settings.check_console_is_guarded(settings.http_host)
    assert settings.console_secret() is None
    assert not release.of_kind("Secret")
    assert settings.alertmanager_url.get_secret_value() == SECRETS["gaws-alertmanager"]["url"]
