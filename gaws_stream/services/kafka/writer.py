"""Writing documents to topics that the writer also reads."""

from collections import Counter
from collections.abc import Iterable

from confluent_kafka import Message

from gaws_stream.services.kafka.sender import Sender
from gaws_stream.services.knowledge import Knowledge
from gaws_stream.wire.documents import Name, epoch_in, split
from gaws_stream.wire.packing import Packed, pack
from gaws_stream.wire.topics import Topic


class DocumentWriter:
    """What it writes is known at once, without waiting for it to be read back."""

    def __init__(self, sender: Sender, knowledge: Knowledge, prefix: str) -> None:
        self._sender = sender
        self._knowledge = knowledge
        self._prefix = prefix
        self._echoes: Counter[bytes | None] = Counter()
        self._unflushed: Topic | None = None

    def write(self, topic: Topic, name: Name, value: Packed | None, epoch: int = 0) -> None:
        self.send(topic, name, value, epoch)
        self.flush()

    def send(self, topic: Topic, name: Name, value: Packed | None, epoch: int = 0) -> None:
        """Write a version whole, and only then delete the earlier ones. None deletes the document."""
        messages = [] if value is None else split(name, pack(value), epoch)
        earlier = self._knowledge.shelf.keys_of(name) - {key for key, _ in messages}
        deletions: list[tuple[bytes, bytes | None]] = [(key, None) for key in earlier if epoch_in(key) <= epoch]
        for stage in filter(None, (messages, deletions)):
            # Kafka keeps the order only within a topic.
            if stage is deletions or topic is not self._unflushed:
                self.flush()
            self._unflushed = topic
            for key, content in stage:
                self._sender.send(topic, content, key)
                self._knowledge.take(topic.named(self._prefix), key, content)
                self._echoes[key] += 1

    def flush(self) -> None:
        if self._unflushed:
            self._sender.flush()
        self._unflushed = None

    def learn(self, messages: Iterable[Message]) -> None:
        """Take in what was read, but not our own writes: an older one that came back would undo a newer."""
        for message in messages:
            if (key := message.key()) in self._echoes:
                self._echoes[key] -= 1
                if not self._echoes[key]:
                    del self._echoes[key]
            else:
                self._knowledge.learn([message])
