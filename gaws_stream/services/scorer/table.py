"""Writing to one partition of the table, for as long as this scorer holds it."""

import secrets
import threading

import structlog

from gaws_stream.errors import GawsError
from gaws_stream.services.kafka.sender import Sender
from gaws_stream.services.scorer.changelog import Changes, Log, Record, Writer
from gaws_stream.services.scorer.replica import Replica
from gaws_stream.services.scorer.work import Commit
from gaws_stream.wire.state import table_key

CLAIM_KEY = table_key("writer")
# Two scorers that claim in the same instant still get different epochs.
_TIE_NANOSECONDS = 1_000_000
_RECORDS_A_READ = 64

log = structlog.get_logger()


def was_held(replica: Replica) -> bool:
    """By the first thing that a scorer writes. One that outlives its changelog may leave other records in the next."""
    return any(replica.get(key) is not None for key in (CLAIM_KEY, table_key("layout")))


class PartitionTable:
    """Faust restores the table from the changelog; writes are made here.

    Faust's own writes reach the disk before the changelog, only log a failed delivery, and need an event in hand.

    Making one claims the partition: all that earlier holders wrote before the claim is applied, and all that they write
    after it is void. They learn so from the offsets that they are given, before they act on what they wrote.
    """

    def __init__(self, replica: Replica, changelog: Log) -> None:
        self.get, self.keys, self.items = replica.get, replica.keys, replica.items
        self._replica = replica
        self._changelog = changelog
        self._writing = threading.Lock()
        self._offset, highest, _ = replica.mark()
        # From the clock, so that no epoch comes twice even if the changelog has lost a claim.
        epoch = max(highest + 1, int(replica.clock() * 1e9)) + secrets.randbelow(_TIE_NANOSECONDS)
        self._writer = Writer(epoch, self._offset + 1)
        self._claimed = False
        self._append({CLAIM_KEY: self._writer.encode()})
        self._claimed = True
        self._writer = Writer(epoch, self._offset)
        self._mend()

    def written_by_others(self) -> bool:
        return self._replica.mark().offset != self._offset

    def confirm(self) -> None:
        """Raises unless the partition is still ours."""
        with self._writing:
            if (last := self._changelog.end() - 1) != self._offset:
                self._catch_up(last, expected=self._offset)
                self._mend()

    def write(self, changes: Changes) -> None:
        if changes:
            with self._writing:
                if not self._append(changes):
                    self._mend()

    def commit(self, commit: Commit, sender: Sender) -> None:
        self.write(commit.puts)
        if commit.messages and not commit.puts:
            self.confirm()
        for topic, key, value in commit.messages:
            sender.send(topic, value, key)
        if commit.messages:
            sender.flush()
        self.write(dict.fromkeys(commit.deletes))

    def _append(self, changes: Changes) -> bool:
        """To the changelog first, then to the disk. True if nobody else has written meanwhile."""
        began, expected = self._replica.clock(), self._offset + len(changes)
        if (last := self._changelog.append(changes, self._writer)) != expected:
            self._catch_up(last, expected)
            return False
        offsets = range(self._offset + 1, last + 1)
        self._replica.apply((Record(n, *c, self._writer) for n, c in zip(offsets, changes.items(), strict=True)), began)
        self._offset = last
        return True

    def _catch_up(self, last: int, expected: int) -> None:
        number = self._changelog.number
        if last < expected:
            raise self._lost(last, expected)
        while self._offset < last:
            records = self._changelog.read(self._offset + 1, min(last - self._offset, _RECORDS_A_READ))
            for record in self._replica.apply(records):
                ours = record.writer is not None and record.writer.epoch == self._writer.epoch
                if not ours and (self._claimed or self._replica.mark().epoch > self._writer.epoch):
                    raise GawsError(f"another scorer has taken partition {number}; stopping, so as to join afresh")
            # A leader that has just been elected may show less than it has. This waits until it shows all.
            if not records and (end := self._changelog.end()) <= last:
                raise self._lost(end - 1, last)
            self._offset = self._replica.mark().offset

    def _lost(self, last: int, expected: int) -> GawsError:
        return GawsError(
            f"partition {self._changelog.number} of the changelog has lost its tail "
            f"(it ends at {last}, not {expected}); stopping, so as to rebuild it"
        )

    def _mend(self) -> None:
        while keys := self._replica.disputed():
            log.warning("a replaced scorer wrote in vain", partition=self._changelog.number, records=len(keys))
            if self._append({key: self.get(key) for key in keys}):
                self._replica.settle(keys)
