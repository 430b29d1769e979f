"""The live path's numbers. `benchmarks/labelled.py --set` shows what each buys."""

# Beyond this many of its usual sizes a residual counts only by its logarithm, so what lasts outweighs what spikes.
KNEE = 4.0
# The peak of a spell of white noise, in mean absolute residuals. A few calm spells do not prove a lower one.
WHITE_PEAK = 2.5
# Peers can add this much to a departure. They cannot accuse a series that did not depart from its own course.
ACCUSING = 1.3
# What the steps of a series wander counts for this much between its ticks, which are set against the ticks before.
WANDER = 0.5
# Series scatter about a move of their fleet. Their residuals shrink by this many times its reach, which fades by this
# log ratio a tick.
UNREST, FADING = 2.0, 0.25

# People act on what they can see. Evidence is multiplied by the departure's size in the series' swings, up to the
# largest, to this power.
SALIENCE, LARGEST = 0.5, 5.5
# It is multiplied by these for a fall, which has no long tail; for a stretch of ticks, which is sudden; and for one
# that rests on a single step, as a spike does.
FALLS, SUDDEN, SPIKE = 1.5, 1.2, 0.6
# It is divided by the stretch's length to this power, since a short past has shown few long stretches.
DOUBT = 0.1
# A rise of noise, in what the noise usually wavers, is worth this much. With less, it passes for changes of level.
ROUGHNESS = 1.2

# The lengths of the stretches that are tried, in steps and in ticks.
RUNGS = (1, 2, 4, 8, 16, 32)
# However fine the ticks, a shorter silence is a slow scrape.
SHORTEST_GAP_SECONDS = 45
# That of a whole fleet must last this many steps, or these seconds, since a collector's restart looks the same.
FLEET_GAP_STEPS, FLEET_GAP_SECONDS = 1.5, 450
