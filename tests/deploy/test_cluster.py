"""Helm against a real API server and real controllers, in namespaces that enforce Pod Security "restricted"."""

import json
import re
import shlex
import uuid

import pytest

from tests.deploy.chart import CHART, SERVICES, values_file
from tests.deploy.cluster import FAILING, STUCK, control_plane
from tests.support.kafka.stream import eventually
from tests.support.release import released_files

KINDS = ("deployments", "statefulsets", "services", "configmaps", "secrets", "poddisruptionbudgets", "jobs")
NO_HOOK = {"topics": {"create": False}}


@pytest.fixture(scope="module")
def cluster(tmp_path_factory):
    with control_plane(tmp_path_factory.mktemp("kubernetes")) as running:
        yield running


@pytest.fixture(scope="module")
def released_chart(tmp_path_factory):
    return released_files(tmp_path_factory.mktemp("released")) / "helm/gaws"


class Namespace:
    def __init__(self, cluster):
        self.cluster, self.name = cluster, f"t{uuid.uuid4().hex[:8]}"
        labels = {"pod-security.kubernetes.io/enforce": "restricted"}
        cluster.call("api/v1/namespaces", "POST", {"metadata": {"name": self.name, "labels": labels}})
        eventually(lambda: self.list("serviceaccounts"))

    def list(self, plural):
        return self.cluster.list(self.name, plural)

    def helm(self, *arguments, **options):
        return self.cluster.run("helm", self.name, *arguments, **options)

    def kubectl(self, *arguments):
        return self.cluster.run("kubectl", self.name, *arguments)

    def deploy(self, *flags, release="gaws", chart=CHART, check=True, **values):
        files = "--values", values_file("default"), "--values", "-"
        return self.helm("upgrade", "--install", release, chart, *files, *flags, input=json.dumps(values), check=check)

    def take_the_way_out(self, refusal):
        self.kubectl(*shlex.split(re.search(r"`kubectl (.*?)`", refusal)[1]))

    def objects(self, kinds=KINDS):
        """Without Helm's own records."""
        found = {(kind, name): item for kind in kinds for name, item in self.list(kind).items()}
        return {key: item for key, item in found.items() if not key[1].startswith("sh.helm.")}

    def contents(self):
        return {
            key: (item["metadata"]["uid"], item.get("spec"), item.get("data")) for key, item in self.objects().items()
        }

    def replicas(self):
        workloads = self.objects(["deployments", "statefulsets"])
        return {name.removeprefix("gaws-"): item["spec"]["replicas"] for (_, name), item in workloads.items()}

    def settings(self):
        return self.list("configmaps")["gaws-settings"]["data"]["gaws.yaml"]

    def images(self):
        workloads = self.objects(["deployments", "statefulsets"]).values()
        return {each["spec"]["template"]["spec"]["containers"][0]["image"] for each in workloads}

    def volume_size(self):
        (claim,) = self.list("statefulsets")["gaws-scorer"]["spec"]["volumeClaimTemplates"]
        return claim["spec"]["resources"]["requests"]["storage"]

    def comes_to_be_empty(self):
        def empty():
            assert not self.objects([*KINDS, "pods", "persistentvolumeclaims"]).keys()

        eventually(empty)


@pytest.fixture
def space(cluster):
    return Namespace(cluster)


def test_the_released_chart_upgrades_in_place_rolls_back_and_uninstalls_whole(space, released_chart):
    space.deploy("--wait", chart=released_chart)
    before, images = space.contents(), space.images()

    space.deploy("--wait", settings={"alpha": 0.001})
    after = space.contents()
    assert not images & space.images(), "by default an upgrade brings a new image"
    assert {key: after[key][0] for key in before} == {key: uid for key, (uid, *_) in before.items()}
    assert after["secrets", "gaws-console"] == before["secrets", "gaws-console"]
    assert "alpha: 0.001" in space.settings()
    assert {pod["spec"]["containers"][0]["name"] for pod in space.list("pods").values()} >= set(SERVICES)
    space.helm("test", "gaws", "--logs")

    space.helm("rollback", "gaws", "--wait")
    assert space.contents() == before
    space.helm("uninstall", "gaws")
    space.comes_to_be_empty()


def test_a_change_of_storage_is_refused_before_anything_changes_both_ways_and_the_way_out_works(space):
    space.deploy(scorer={"storage": {"size": "1.5Gi"}}, **NO_HOOK)
    space.deploy(scorer={"storage": {"size": "1.5Gi"}}, **NO_HOOK)
    before = space.contents()
    change = {"scorer": {"storage": {"size": "20Gi"}}, "settings": {"alpha": 0.001}, **NO_HOOK}

    assert space.deploy(check=False, scorer={"storage": {"size": "1.5Gi", "className": "fast"}}).returncode
    refused = space.deploy(check=False, **change)
    assert "scorer.storage differs" in refused.stderr
    assert space.contents() == before
    space.take_the_way_out(refused.stderr)
    space.deploy(**change)
    assert space.volume_size() == "20Gi"

    before = space.contents()
    assert space.helm("rollback", "gaws", "1", check=False).returncode
    eventually(lambda: space.contents() == before)
    refusal = space.cluster.said[space.name]
    space.helm("rollback", "gaws", "3")
    space.take_the_way_out(refusal)
    space.helm("rollback", "gaws", "1")
    assert (space.volume_size(), "alpha" in space.settings()) == ("1536Mi", False)


def test_replicas_that_a_hand_or_an_autoscaler_set_stay_through_upgrades(space, released_chart):
    space.deploy(chart=released_chart, **NO_HOOK)
    space.kubectl("scale", "statefulset/gaws-scorer", "--replicas=3")
    space.deploy(router={"replicas": 4}, **NO_HOOK)
    assert space.replicas() == {"scorer": 3, "router": 4, "refit": 1, "console": 1}

    before = space.contents()
    change = {"scorer": {"replicas": 4}, "router": {"replicas": None}, "settings": {"alpha": 0.001}, **NO_HOOK}
    refused = space.deploy(check=False, **change)
    assert "kubectl has set it to 3" in refused.stderr
    assert space.contents() == before
    space.take_the_way_out(refused.stderr)
    space.deploy(**change)
    assert space.replicas() == {"scorer": 4, "router": 4, "refit": 1, "console": 1}

    space.kubectl("scale", "deployment/gaws-router", "--replicas=6")
    space.deploy(**change)
    assert space.replicas()["router"] == 6
    space.helm("rollback", "gaws", "2", "--force-conflicts")
    assert (space.replicas()["router"], "alpha" in space.settings()) == (4, False)


def test_naming_the_charts_own_secret_keeps_it(space):
    space.deploy(**NO_HOOK)
    token = space.list("secrets")["gaws-console"]["data"]

    space.deploy(console={"tokenSecret": "gaws-console"}, **NO_HOOK)

    assert space.list("secrets")["gaws-console"]["data"] == token


def test_a_hook_that_times_out_or_fails_leaves_nothing_and_the_install_can_be_repeated(space):
    assert space.deploy("--timeout=3s", check=False, image={"tag": STUCK}).returncode
    space.comes_to_be_empty()

    space.deploy()
    space.deploy(image={"tag": FAILING}, **NO_HOOK)
    assert space.helm("test", "gaws", check=False).returncode
    space.helm("uninstall", "gaws")
    space.comes_to_be_empty()


def test_any_release_name_installs_and_two_that_are_alike_stay_apart(space):
    for release in ("2nd", "gaws.v2", "second", "second-gaws"):
        space.deploy(release=release, **NO_HOOK)
    holders = {
        name: item["metadata"]["labels"]["app.kubernetes.io/instance"] for name, item in space.list("services").items()
    }
    assert len(holders) == 4 * len(SERVICES)
    assert holders["second-gaws-console"] == "second"

    space.helm("uninstall", "second")
    space.deploy(release="second-gaws", **NO_HOOK)
    assert space.list("services").keys() == {name for name, holder in holders.items() if holder != "second"}
