"""Driving the live path from points: what the scorer, the refit agent and the backtest share."""

from gaws_stream.streaming.live.lane import Lane
from gaws_stream.streaming.live.reviews import WINDOWS_BEHIND, Review, next_review
from gaws_stream.streaming.live.textures import Textures
from gaws_stream.streaming.live.ticks import PACE_STEPS, Pace, first_stranger, paces, tick_values
from gaws_stream.streaming.live.tracker import Decision, Tracker

__all__ = [
    "PACE_STEPS",
    "WINDOWS_BEHIND",
    "Decision",
    "Lane",
    "Pace",
    "Review",
    "Textures",
    "Tracker",
    "first_stranger",
    "next_review",
    "paces",
    "tick_values",
]
