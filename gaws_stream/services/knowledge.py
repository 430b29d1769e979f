"""What the broadcast topics say, kept up to date by reading them whole."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from typing import ClassVar

import structlog
from confluent_kafka import Message

from gaws_stream.services import metrics
from gaws_stream.streaming.grid import Grid
from gaws_stream.streaming.live import Review
from gaws_stream.streaming.routing import Routing
from gaws_stream.wire.documents import Name, Shelf
from gaws_stream.wire.exchange import Call, ClockNotice, MovesNotice, Published, ReviewNotice, Routed, slot
from gaws_stream.wire.feedback import FeedbackRecord, decode_feedback
from gaws_stream.wire.packing import DamagedError, LaterFormatError, P
from gaws_stream.wire.topics import Topic

log = structlog.get_logger()


class Knowledge:
    """Clocks, snapshots, reviews, moves and feedback by fleet, and all other documents on the `shelf`.

    A message that cannot be read is logged, counted and skipped, so the last good value stays in force.
    """

    TOPICS: ClassVar = (Topic.SNAPSHOTS, Topic.FEEDBACK)

    def __init__(self, prefix: str, on_document: Callable[[Name], None] = lambda name: None) -> None:
        self.shelf = Shelf()
        self.clocks: dict[str, ClockNotice] = {}
        self.snapshots: dict[str, Published] = {}
        self.calls: dict[str, Call] = {}
        self.reviews: dict[str, dict[str, ReviewNotice]] = defaultdict(dict)
        self.moves: dict[tuple[str, str], MovesNotice] = {}
        self.feedback: dict[str, dict[str, FeedbackRecord]] = defaultdict(dict)
        self.routing = Routing()
        # Counts all that is heard about each fleet, so that a reader can tell cheaply that nothing is new.
        self.revisions: Counter[str] = Counter()
        # Documents whose latest version was skipped.
        self.unreadable: set[Name] = set()
        self._feedback_topic = Topic.FEEDBACK.named(prefix)
        self._on_document = on_document

    def clock_on(self, fleet: str, grid: Grid) -> ClockNotice | None:
        """A fleet's clock, unless it counts steps of another length."""
        notice = self.clocks.get(fleet)
        return notice if notice and notice.step == grid.step else None

    def snapshot_on(self, fleet: str, grid: Grid) -> Published | None:
        """A fleet's snapshot, unless it was made for other windows."""
        published = self.snapshots.get(fleet)
        return published if published and published.fits(grid) else None

    def reviews_on(self, fleet: str, grid: Grid) -> list[ReviewNotice]:
        """The fleet's last two reviews in order, or none if the latest was made for other windows."""
        notices = sorted(self.reviews.get(fleet, {}).values(), key=lambda notice: notice.review.number)
        fitting = [n for n in notices if (n.review.snapshot.step, n.review.snapshot.length) == (grid.step, grid.length)]
        return fitting if fitting and fitting[-1] is notices[-1] else []

    def moves_of(self, fleet: str, review: Review) -> MovesNotice | None:
        notice = self.moves.get((fleet, slot(review.number)))
        return notice if notice and notice.review == review.id else None

    def read_all(self, kind: type[P], *prefix: str) -> Iterator[tuple[Name, P]]:
        """The readable documents whose names start so."""
        for name, document in list(self.shelf.of_kind(*prefix)):
            try:
                yield name, document.read(kind)
            except (DamagedError, LaterFormatError) as error:
                skip_unreadable(name[0], error)

    def learn(self, messages: Iterable[Message]) -> None:
        for message in messages:
            self.take(message.topic() or "", message.key(), message.value())

    def take(self, topic: str, key: bytes | None, value: bytes | None) -> None:
        try:
            if topic != self._feedback_topic:
                if name := self.shelf.take(key, value):
                    self._take_document(name)
            elif value is not None:
                self._take_feedback(decode_feedback(value))
        except (DamagedError, LaterFormatError) as error:
            skip_unreadable(topic, error)

    def _take_document(self, name: Name) -> None:
        document = self.shelf.documents.get(name)
        self._on_document(name)
        if len(name) > 1:
            self.revisions[name[1]] += 1
        try:
            match name:
                case ("routed",) if document:
                    routed = document.read(Routed)
                    self.routing.hear(routed.sent_at, routed.until)
                case ("clock", fleet) if document:
                    self.clocks[fleet] = document.read(ClockNotice)
                case ("snapshot", fleet) if document:
                    self.snapshots[fleet] = document.read(Published)
                case ("call", fleet) if document:
                    self.calls[fleet] = document.read(Call)
                case ("review", fleet, place) if document:
                    self.reviews[fleet][place] = document.read(ReviewNotice)
                case ("moves", fleet, place) if document:
                    self.moves[fleet, place] = document.read(MovesNotice)
        except (DamagedError, LaterFormatError):
            self.unreadable.add(name)
            raise
        self.unreadable.discard(name)

    def _take_feedback(self, record: FeedbackRecord) -> None:
        self.revisions[record.fleet] += 1
        if record.label == "forget":
            self.feedback[record.fleet].pop(record.key, None)
        else:
            self.feedback[record.fleet][record.key] = record


def skip_unreadable(topic: str, error: DamagedError | LaterFormatError) -> None:
    metrics.UNREADABLE.labels("later_format" if isinstance(error, LaterFormatError) else "damaged").inc()
    log.error("skipped a message that cannot be read", topic=topic, cause=str(error))
