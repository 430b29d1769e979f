"""The client properties that `kafka_options` takes, by librdkafka's names.

The scorer reads through aiokafka and all else is librdkafka. A property is here only if each client that it concerns
can honour it, and no guarantee rests on it.
"""

from collections.abc import Mapping
from difflib import get_close_matches
from typing import Literal

Role = Literal["producer", "consumer", "admin"]

_OF_ALL = (
    "client.id",
    "client.rack",
    "connections.max.idle.ms",
    "debug",
    "enable.ssl.certificate.verification",
    "metadata.max.age.ms",
    "ssl.cipher.suites",
    "ssl.endpoint.identification.algorithm",
)
OPTIONS: dict[Role, tuple[str, ...]] = {
    "admin": _OF_ALL,
    "consumer": (*_OF_ALL, "check.crcs", "max.partition.fetch.bytes", "max.poll.interval.ms"),
    "producer": (
        *_OF_ALL,
        "batch.num.messages",
        "batch.size",
        "compression.level",
        "compression.type",
        "linger.ms",
        "max.in.flight.requests.per.connection",
        "message.max.bytes",
        "queue.buffering.max.kbytes",
        "queue.buffering.max.messages",
        "request.timeout.ms",
    ),
}
KNOWN = sorted(set().union(*OPTIONS.values()))
_ALIASES = {
    "compression.codec": "compression.type",
    "fetch.message.max.bytes": "max.partition.fetch.bytes",
    "max.in.flight": "max.in.flight.requests.per.connection",
    "queue.buffering.max.ms": "linger.ms",
}
# The guarantees rest on these. A team's standard properties often repeat them, which does no harm.
_FIXED = {"acks": ("all", "-1"), "enable.idempotence": ("true",), "enable.auto.commit": ("false",)}
_OWN_SETTINGS = {
    "bootstrap.servers": "bootstrap_servers",
    "security.protocol": "security_protocol",
    "session.timeout.ms": "session_timeout",
    "delivery.timeout.ms": "delivery_timeout",
    "message.timeout.ms": "delivery_timeout",
    "group.id": "topic_prefix",
    "sasl.oauthbearer.": "oauth_token_url",
    "sasl.": "the settings that start with sasl_",
    "ssl.ca.": "ssl_ca_file",
    "ssl.certificate.": "ssl_cert_file",
    "ssl.key": "ssl_key_file",
}


def check_options(options: Mapping[str, str | bool | int]) -> dict[str, str]:
    texts = {
        _ALIASES.get(name, name): str(value).lower() if isinstance(value, bool) else str(value)
        for name, value in options.items()
    }
    for name, values in _FIXED.items():
        if texts.pop(name, values[0]).lower() not in values:
            raise ValueError(f"{name!r} is always {values[0]}, or points could be lost or doubled")
    for name in texts.keys() - KNOWN:
        if own := [setting for start, setting in _OWN_SETTINGS.items() if name.startswith(start)]:
            raise ValueError(f"{name!r} is not set here; use {own[0]}")
        close = get_close_matches(name, KNOWN, n=1, cutoff=0.85)
        advice = f"did you mean {close[0]}?" if close else f"they can honour {', '.join(KNOWN)}"
        raise ValueError(f"not every client can honour {name!r}; {advice}")
    return texts


def is_on(value: str) -> bool:
    """As librdkafka reads a switch."""
    return value.lower() in ("true", "t", "1")
