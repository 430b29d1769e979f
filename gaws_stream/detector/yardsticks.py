"""The few measures that all stages share. A stage has a number of its own only where none of these serves."""

import math

# Evidence, in standard errors. The strongest stretch of pure noise in a window reaches about the first, so nothing
# weaker is told apart. It hardly ever reaches the second, and what does is kept out of the baseline.
CHANCE, CLEAR = 3.0, 5.0
# Sizes, as log ratios: one that nobody minds, one that anyone sees in a chart, and one that is another matter.
SLIGHT, MARKED, DRASTIC = 0.1, 0.3, math.log(4)
# Shares. What fills less than the first is a mishap, the second is a fair part, and more than the third is the usual.
FEW, SOME, MOST = 0.05, 0.25, 0.6
# Lengths, in steps. Less than a run is a blip. Real series have far more brief bursts than long ones. Fewer points than
# the last say nothing of a series' own noise.
RUN, BRIEF, MIN_POINTS = 3, 12, 24
# With fewer series a median or a spread follows single ones.
MIN_PEERS = 6
# What is up to this many times the usual, such as a series' longest gap, is not yet unlike it.
GRACE = 2.0
# Under "normal", the evidence for a change has a t distribution with these degrees of freedom.
TAIL = 36.0
# A series' habits are measured on this many equal parts of its window: days, in a window of two weeks.
PARTS = 14
# Beyond this many times its usual size, everything is equally extreme.
CEILING = 1e4
# Of any fit that is refined in turns. More change no verdict.
ROUNDS = 6
