"""`gaws publish --prometheus` between the real Prometheus and Apache Kafka."""

import random
import time

import pytest
import yaml

from gaws_stream.settings import Settings
from tests.support.background import meanwhile
from tests.support.kafka.stream import eventually
from tests.support.points import as_set
from tests.support.producers import PRODUCERS, Sample
from tests.support.prometheus import PASSWORD, USER, NodeExporter, Prometheus
from tests.support.receivers import RealAlertmanager
from tests.support.requirements import ROOT

DAY = 86_400
SHARDS = 24


def routed(messages):
    """(fleet, key, time, value, source, kind) of each point, and how many came in all."""
    intake = Settings().intake()
    for message in messages:
        intake.add(message, "metrics", 0, 0, 1, time.time())
    drained = intake.drain()
    assert drained.rejected == []
    points = {(fleet, *point) for fleet, points in drained.points.items() for point in as_set(points)}
    return points, sum(map(len, drained.points.values()))


def published(stream):
    return routed(value for _, value in stream.read("metrics"))


def test_history_gives_the_points_of_the_adapter_in_pages_once_and_is_gone_on_with(stream, tmp_path):
    now = int(time.time())
    samples = [
        Sample(metric, {"host": host}, at, at % 1000 / 8)
        for metric in ("hits_total", "load")
        for host in ("a", "東京, b=c")
        for at in range(now - 2 * DAY + 300, now - 600, 1800)
    ]
    history = [f'{one.metric}{{host="{one.labels["host"]}"}} {one.value} {one.seconds}' for one in samples]
    # As remote write would send them.
    live = [one._replace(labels=one.labels | {"site": "x"}) for one in samples]
    options = {"external_labels": {"site": "x", "host": "overruled"}, "login": True}
    with Prometheus(tmp_path / "prometheus", history, "--query.max-samples=40", **options) as server:

        def publish(since, url=server.url, selector='{host!=""}', check=True, **settings):
            return stream.gaws(
                "publish", "--prometheus", url, "--match", selector, "--since", since, check=check, **settings
            )

        login = {"prometheus_username": USER, "prometheus_password": PASSWORD}
        publish("1d", **login)
        recent, count = routed([PRODUCERS["prometheus"]([one for one in live if one.seconds > now - DAY])])
        assert published(stream) == (recent, count)

        assert "where the last run stopped" in publish("1d", **login).stderr
        assert published(stream) == (recent, count)

        publish("3d", server.url.replace("//", f"//{USER}:{PASSWORD}@"))
        assert published(stream)[0] == routed([PRODUCERS["prometheus"](live)])[0]

        for words, done in {
            "refuses the login": publish("1h", server.url.replace("//", f"//{USER}:not-{PASSWORD}@"), check=False),
            "parse error": publish("1h", selector="rate(load[5m])", check=False, **login),
            "no sample since": publish("1h", selector="absent_metric", check=False, **login),
        }.items():
            assert (done.returncode, len(done.stderr.splitlines())) == (2, 1)
            assert words in done.stderr
            assert PASSWORD not in done.stderr


def exporting(exporter, lines):
    def renew(stopping):
        while not stopping.wait(0.5):
            exporter.export(lines())

    exporter.export(lines())
    return meanwhile(renew)


@pytest.fixture
def shipped_settings(tmp_path):
    settings = yaml.safe_load((ROOT / "collectors/node-exporter.yaml").read_text())
    settings["keep_metrics"].append("queue_depth")
    (path := tmp_path / "gaws.yaml").write_text(yaml.safe_dump(settings))
    return path


def test_a_fault_at_the_node_exporter_is_followed_through_kafka_to_alertmanager(stream, tmp_path, shipped_settings):
    chance, factors = random.Random(0), dict.fromkeys(range(SHARDS), 1)

    def depth(shard):
        return round(factors[shard] * (100 + shard) * chance.gauss(1, 0.03), 2)

    stream.settings |= {
        "config": shipped_settings,
        "step": "5s",
        "window": "20m",
        "prometheus_every": 2,
        "partitions": 1,
    }
    with NodeExporter(tmp_path / "exporter") as exporter, RealAlertmanager(tmp_path / "alerts") as alertmanager:
        services = stream.run(alertmanager_url=alertmanager.url)
        now = int(time.time())
        history = [
            f'queue_depth{{instance="a",job="node",shard="{shard}"}} {depth(shard)} {at}'
            for shard in factors
            for at in range(now - 1300, now)
        ]
        with (
            exporting(exporter, lambda: [f'queue_depth{{shard="{shard}"}} {depth(shard)}' for shard in factors]),
            Prometheus(tmp_path / "prometheus", history, target=exporter.address) as server,
        ):
            follower = stream.start("publish", "--prometheus", server.url, "--match", '{job="node"}', "--follow")
            eventually(lambda: [one["status"] for one in stream.scores("queue_depth").values()] == ["scored"] * SHARDS)
            eventually(lambda: "instance=a,job=node" in stream.scores("node_cpu_seconds_total{mode=idle}"))

            keys = {shard: f"instance=a,job=node,shard={shard}" for shard in factors}
            shard = next(shard for shard, key in keys.items() if not alertmanager.paged(key))
            factors[shard], broke_at = 50, time.time()
            eventually(lambda: alertmanager.paged(keys[shard]))
            labels = next(labels for labels in alertmanager.pages() if labels.get("key") == keys[shard])
            assert labels.items() >= {"fleet": "queue_depth", "shard": str(shard), "severity": "critical"}.items()

            server.stop()
            eventually(lambda: "trying again" in follower.log.read_text())
            server.start()
            restarted_at = time.time()
            eventually(lambda: max(point[2] for point in published(stream)[0]) / 1e9 > restarted_at, pause=2)
            assert follower.metric("gaws_publish_behind_seconds") < time.time() - broke_at
            assert follower.stop() == 0

    points, count = published(stream)
    assert len(points) == count
    assert {point[0] for point in points if "cpu" not in point[0]} == {
        "queue_depth",
        "node_load1",
        "node_memory_MemAvailable_bytes",
    }
    assert services.metric("gaws_rejected_total", "router") == 0
