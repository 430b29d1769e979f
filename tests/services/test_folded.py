"""The store of a fleet's points gives each step's points, however they were folded, merged and dropped."""

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from gaws_stream.services.scorer import folded, segments
from gaws_stream.services.scorer.folded import FoldedPoints
from gaws_stream.services.scorer.work import Commit
from gaws_stream.wire.batches import encode_batches
from gaws_stream.wire.packing import digest
from gaws_stream.wire.state import table_key
from tests.services.rig import MemoryTable
from tests.support.points import as_set, points_from

# Blocks are three of these steps long.
STEP, START = 7200, 240_000


def make(table, commit, deleting=True):
    table |= commit.puts
    for key in commit.deletes if deleting else ():
        del table[key]


def fold(store, table, rows=(), deleting=True):
    store.add([points_from(rows)] if rows else [], commit := Commit())
    make(table, commit, deleting)
    return commit


def held(store, number):
    return set().union(*map(as_set, store.read(range(number, number + 1))))


reading = st.tuples(
    st.sampled_from("abc"), st.integers(2 * START, 2 * START + 19).map(lambda n: n * 3600), st.just(1.5)
)
action = st.tuples(
    st.sampled_from(["fold", "fold", "fold", "crash", "first format", "drop"]), st.lists(reading, max_size=5)
)


@given(st.lists(action, max_size=15))
def test_each_step_gives_its_points_through_merges_crashes_drops_and_an_upgrade(actions):
    table, sent, horizon = MemoryTable(), set(), START
    store = FoldedPoints("fleet", STEP, table)
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(folded, "MERGE_SEGMENTS", 2)
        patch.setattr(segments, "_SIZES", (3, 6, 12))
        for name, rows in actions:
            if name == "drop":
                horizon += len(rows)
                for commit in store.drop_before(horizon):
                    make(table, commit)
                assert min(store.steps, default=horizon) >= horizon
                assert all(segment.last >= horizon for segment in segments.segments_of(table.keys(b"")))
            elif name == "first format":
                for row in rows:
                    (batch,) = encode_batches({"fleet": points_from([row])})
                    table[table_key("points", "fleet", STEP, row[1] // STEP, digest(batch))] = batch
            else:
                fold(store, table, rows, deleting=name == "fold")
            if name in ("crash", "first format"):
                store = FoldedPoints("fleet", STEP, table)
            sent.update(rows if name != "drop" else ())

            for number in range(horizon, START + 10):
                expected = as_set(points_from([row for row in sent if row[1] // STEP == number]))
                assert held(store, number) == expected
                assert (number in store.steps) == bool(expected)


def minute(number, keys=5):
    rises = np.random.default_rng(number).integers(0, 50, (keys, 6)).tolist()
    return [
        (f"instance=web-{key}:9100,job=node", 1_772_460_000 + 60 * number + 10 * at, 1e6 + 300 * number + rise)
        for key in range(keys)
        for at, rise in enumerate(rises[key])
    ]


@pytest.mark.parametrize("step", [10, 3600])
def test_a_small_fleet_that_is_folded_every_minute_takes_under_two_bytes_a_point(step):
    store = FoldedPoints("node_load1", step, table := MemoryTable())
    for number in range(130):
        fold(store, table, minute(number))
    assert sum(len(key) + len(value) for key, value in table.items(b"")) / (130 * 30) < 2


def test_steps_that_have_left_the_window_do_not_wait_for_the_end_of_their_block():
    store = FoldedPoints("fleet", 60, table := MemoryTable())
    for number in range(60):
        fold(store, table, minute(number))
        for commit in store.drop_before(1_772_460_000 // 60 + number - 10):
            make(table, commit)
    assert len(FoldedPoints("fleet", 60, table).steps) <= 10 + 2 * folded.MERGE_SEGMENTS


def test_a_point_of_a_large_fleet_is_written_few_times(monkeypatch):
    monkeypatch.setattr(segments, "_SIZES", (40, 320, 2560))
    store, written = FoldedPoints("fleet", 3600, table := MemoryTable()), []
    for number in range(170):
        written += [segment.size for segment in segments.segments_of(fold(store, table, minute(number)).puts)]
    assert sum(written) < 4 * 170 * 30
    assert len(table) < 2 * folded.MERGE_SEGMENTS
