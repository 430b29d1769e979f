"""What did the fleet do meanwhile?"""

from gaws_stream.detector.peers.level import early_gap, level_gaps
from gaws_stream.detector.peers.movement import measure_movement
from gaws_stream.detector.peers.panel import Moves, Panel, Pulse, choose_panel, measure_moves

__all__ = [
    "Moves",
    "Panel",
    "Pulse",
    "choose_panel",
    "early_gap",
    "level_gaps",
    "measure_movement",
    "measure_moves",
]
