"""What a pulse needs in order to be read. The camera page asks for the same, so this module imports nothing."""

LOWEST_PULSE_RATE_HZ = 8  # below this an upstroke falls between two samples
GAP_S = 0.25  # a longer hole between two samples could hide a whole upstroke
SHORTEST_PULSE_S = 30  # of usable pulse, for a verdict: the guidelines' definition of an AF episode

GRID = 16  # cells along each side of a camera's picture
PATCH_PIXELS = 50  # Lee 2013

# Light that has passed through a finger is red. In the BUT PPG and Welltory traces, red is at least twice
# green and blue; skin that merely reflects light is about 1.3 times.
RED_RATIO = 1.45
MIN_RED = 4.0
# An overexposed finger turns orange, yellow or pink, because red cannot rise further.
CLIPPED_RED = 245.0
CLIPPED_BLUE_SHARE = 0.85
