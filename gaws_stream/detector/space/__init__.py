"""Which shapes are normal? The groups, M0 and Ma, feedback, and the Akaike weights."""

from gaws_stream.detector.space.feedback import capture, embed_examples, taught, with_examples
from gaws_stream.detector.space.members import normal_groups, pruned, sampled_min_group
from gaws_stream.detector.space.weights import for_snapshot, log_drop, weigh

__all__ = [
    "capture",
    "embed_examples",
    "for_snapshot",
    "log_drop",
    "normal_groups",
    "pruned",
    "sampled_min_group",
    "taught",
    "weigh",
    "with_examples",
]
