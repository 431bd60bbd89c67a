"""The limits that the camera page shares with the server. Its scripts read them from the page."""

from analysis import limits

# A camera slows down in dim light. The page asks for more light well before the server would refuse the recording.
WANTED_RATE_HZ = 1.5 * limits.LOWEST_PULSE_RATE_HZ
# An interrupted recording with this much clean pulse may hold the very episode that was felt.
WORTH_SENDING_S = limits.SHORTEST_PULSE_S + 5
# Some pulse is always lost, so an unreadable recording that is shorter than this was simply too short.
SHORTEST_USEFUL_S = limits.SHORTEST_PULSE_S + 15

FOR_SCRIPTS = {
    "lowest_rate_hz": limits.LOWEST_PULSE_RATE_HZ,
    "wanted_rate_hz": WANTED_RATE_HZ,
    "gap_s": limits.GAP_S,
    "worth_sending_s": WORTH_SENDING_S,
    "grid": limits.GRID,
    "patch_pixels": limits.PATCH_PIXELS,
    "red_ratio": limits.RED_RATIO,
    "min_red": limits.MIN_RED,
    "clipped_red": limits.CLIPPED_RED,
    "clipped_blue_share": limits.CLIPPED_BLUE_SHARE,
}
