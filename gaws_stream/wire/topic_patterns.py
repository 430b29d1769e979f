"""Which topics a name or a pattern means. The router, the formats' pins, the checks and `gaws inspect` all ask here."""

import re
from collections.abc import Iterable

from gaws_stream.errors import InputError

# Python lacks POSIX's classes, which users of Kafka's C clients write. They hold what a topic's name can hold.
_POSIX = {
    "alnum": "A-Za-z0-9",
    "alpha": "A-Za-z",
    "digit": "0-9",
    "graph": "!-~",
    "lower": "a-z",
    "print": " -~",
    "punct": r"._\-",
    "upper": "A-Z",
    "xdigit": "0-9A-Fa-f",
    **dict.fromkeys(("blank", "cntrl", "space"), r"\t"),
}
_POSIX_CLASS = re.compile(rf"\[:({'|'.join(_POSIX)}):\]")


def is_pattern(wanted: str) -> bool:
    return wanted.startswith("^")


def compiled(wanted: str) -> re.Pattern[str]:
    if not is_pattern(wanted):
        return re.compile(rf"^{re.escape(wanted)}\Z")
    try:
        return re.compile(_POSIX_CLASS.sub(lambda found: _POSIX[found[1]], wanted))
    except (re.error, OverflowError, RecursionError) as error:
        raise InputError(f"the topic pattern {wanted!r} is not a regular expression: {error}") from None


def matching(wanted: str, topics: Iterable[str]) -> list[str]:
    return list(filter(compiled(wanted).search, topics))
