import random

import pytest

from gaws_stream.streaming.routing import Bookmarks, Routing


@pytest.mark.parametrize("seed", range(20))
def test_a_router_never_claims_a_time_of_which_a_message_is_unread(seed):
    chance, bookmarks, arrivals, read, claimed = random.Random(seed), Bookmarks(), [], 0, 0
    for wall in range(1, 200):
        arrivals += [wall] * chance.randrange(4)
        read = min(read + chance.randrange(4), len(arrivals))
        end = len(arrivals) if chance.random() < 0.9 else None
        claimed = max(claimed, bookmarks.read_until({"a": (read, end)}, wall)["a"])
        assert all(at > claimed for at in arrivals[read:])
        assert claimed == wall or read != end


def test_the_slowest_partition_counts_until_another_router_takes_it_or_it_is_no_longer_read():
    routing = Routing()
    assert routing.behind(1000) == 0
    routing.hear(1000, {"a": 1000, "b": 1000})
    routing.hear(1060, {"a": 1060})
    routing.hear(1060, {"b": 0})
    assert routing.behind(1060) == 60
    routing.hear(1062, {"b": 1062})
    assert routing.behind(1062) == 0
    routing.hear(2000, {})
    assert routing.behind(2000) == 940
    routing.hear(2002, {"a": 2002})
    assert routing.behind(2002) == 0
