"""Making one snapshot, or one review, from the partitions' samples."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from gaws_stream.detector import Feedback, Snapshot, Windows, build, capture, outgrown, refresh
from gaws_stream.detector.windows import in_sample
from gaws_stream.settings import FleetSettings
from gaws_stream.streaming.live import next_review
from gaws_stream.wire.evidence import fleet_evidence
from gaws_stream.wire.exchange import Basis, Call, KeptExample, Published, ReviewNotice, ReviewSample, Sample
from gaws_stream.wire.feedback import FeedbackRecord
from gaws_stream.wire.packing import fingerprint, unpack
from gaws_stream.wire.records import Evidence

# The chart of the whole fleet costs several times the rest of a refresh, so short steps keep it for this long.
DRAW_SECONDS = 600


@dataclass(frozen=True)
class Material:
    """What a fleet's model space is made from."""

    fleet: str
    settings: FleetSettings
    samples: Sequence[bytes]
    labels: Mapping[str, FeedbackRecord]
    examples: Mapping[str, KeptExample]


@dataclass(frozen=True)
class Job(Material):
    """`model` is the model space to go on with. With none, or with one that is outgrown, a new one is built."""

    basis: Basis
    model: Published | None
    pinned: bool


@dataclass(frozen=True)
class ReviewJob(Material):
    """`last` is the review before, and `pinned` the model space that people have chosen."""

    call: Call
    teaching: str
    last: ReviewNotice | None
    pinned: Snapshot | None


@dataclass(frozen=True)
class Result:
    published: Published
    rebuilt: bool
    new_examples: dict[str, KeptExample]


def run(job: Job, wall: float) -> Result:
    method = job.settings.method()
    windows = _windows(job.fleet, [unpack(data, Sample) for data in job.samples], job.basis.population)
    lessons = job.settings.policy(method.timezone).hide_muted(windows)
    model = job.model
    if model and (job.pinned or not outgrown(model.snapshot, lessons)):
        sampled = [
            row for row, key in enumerate(lessons.keys) if in_sample(key, lessons.fleet_size, method.sample_size)
        ]
        snapshot, built_from = refresh(model.snapshot, lessons.take(sampled)), model.built_from
    else:
        model = None
        snapshot, built_from = build(lessons, _feedback(job, windows), method), job.basis
    captured = _capture(job, windows, snapshot)
    overview = model.overview if model and _is_recent(model.overview, windows) else fleet_evidence(windows, snapshot)
    constant = not (np.fmin.reduce(windows.values, axis=1) < np.fmax.reduce(windows.values, axis=1)).any()
    published = Published(snapshot, job.basis, built_from, wall, job.pinned, overview, constant)
    return Result(published, model is None, captured)


def review(job: ReviewJob) -> ReviewNotice:
    method, call, last = job.settings.method(), job.call, None if job.call.afresh else job.last
    answers = [unpack(data, ReviewSample) for data in job.samples]
    windows = _windows(job.fleet, [each.sample for each in answers], sum(each.population for each in answers))
    made = next_review(
        last.review if last else None,
        job.settings.policy(method.timezone).hide_muted(windows),
        {key: pace for each in answers for key, pace in each.paces.items()},
        method,
        job.settings.tick,
        start=call.start,
        feedback=_feedback(job, windows),
        rebuild=call.first_sight or (last is not None and last.teaching != job.teaching),
        pinned=job.pinned,
    )
    normal = {key: fingerprint(record) for key, record in job.labels.items() if record.label == "normal"}
    approved = tuple(sorted(key for key in normal if job.last and job.last.normal.get(key) != normal[key]))
    made = replace(made, number=call.number, first_sight=made.first_sight or call.first_sight, approved=approved)
    return ReviewNotice(made, fleet_evidence(windows, made.snapshot), job.teaching, normal)


def _windows(fleet: str, samples: Sequence[Sample], population: int) -> Windows:
    rows = sorted((key, row) for row, key in enumerate(key for sample in samples for key in sample.keys))
    values = np.concatenate([sample.values for sample in samples])[[row for _, row in rows]]
    keys = tuple(key for key, _ in rows)
    return Windows(fleet, keys, values, samples[0].end, samples[0].step, max(population, len(keys)))


def _is_recent(chart: Evidence, windows: Windows) -> bool:
    return 0 < windows.end - chart.start.timestamp() - len(chart.observed) * chart.step_seconds < DRAW_SECONDS


def _kept(job: Material, key: str) -> KeptExample | None:
    kept = job.examples.get(key)
    return kept if kept and kept.feedback == fingerprint(job.labels[key]) else None


def _feedback(job: Material, windows: Windows) -> list[Feedback]:
    feedback = []
    for key, record in sorted(job.labels.items()):
        kept = _kept(job, key)
        if record.label != "forget" and (kept or key in windows.keys):
            feedback.append(Feedback(key, record.label, kept.example if kept else None))
    return feedback


def _capture(job: Job, windows: Windows, snapshot: Snapshot) -> dict[str, KeptExample]:
    """A label is about the window as it is now, which will have moved on by the next rebuild."""
    return {
        key: KeptExample(fingerprint(record), capture(windows, key, snapshot))
        for key, record in job.labels.items()
        if key in windows.keys and not _kept(job, key)
    }
