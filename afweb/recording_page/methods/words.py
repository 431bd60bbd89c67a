"""What the panel calls each method, step and statistic. Stored reports use these keys, so none may go."""

from typing import NamedTuple


class Statistic(NamedTuple):
    name: str
    form: str  # for str.format
    meaning: str


IDEAS = {
    "lee2013": "Three statistics over 64 beats",
    "chong2015": "Removes patterns first",
    "chong2016": "Leaves out movement first",
    "krivoshei2017": "Filters the intervals first",
    "conroy2017": "Made for an earlobe sensor",
}
NAMES_ECTOPY = {"chong2015"}

# A step's title, and the tone of a check in it that is met. In a test of the signal it is failing that stands out.
SIGNAL_TEST = "artifact"
STEPS = {
    "combined": ("All three at once", "af"),
    "verdict": ("Verdict", "af"),
    "recording": ("Overall AF, if either", "af"),
    "sinus": ("Not plain sinus, if any", "ectopy"),
    "rest": ("Without patterns", "af"),
    "patterns": ("Patterns", "ectopy"),
    "turning_points": ("Second route", "ectopy"),
    "placement": ("Finger placement", SIGNAL_TEST),
    "movement": ("Hand movement", SIGNAL_TEST),
    "clean": ("Clean pulse", SIGNAL_TEST),
    "signal": ("Flat-signal test", SIGNAL_TEST),
    "variant_1": ("Variant 1, 2 min", "af"),
    "variant_2": ("Variant 2, 2 min", "af"),
    "variant_3": ("Variant 3, 5 min", "af"),
}
ALONE = ("On its own", "af")

_RMSSD = Statistic("RMSSD / mean", "{:.3f}", "How much each interval differs from the last.")
_ENTROPY = Statistic("Shannon entropy", "{:.2f}", "How evenly the intervals fill their range.")
_NRMSSD = Statistic("nRMSSD, filtered", "{:.3f}", "Beat-to-beat change once odd beats are replaced.")
_SHARE, _COUNT = "{:.0%}", "{:,.0f}"

# Those with a threshold.
CHECKED = {
    "rmssd": _RMSSD,
    "shannon_entropy": _ENTROPY,
    "sample_entropy": Statistic("Sample entropy", "{:.2f}", "How poorly one interval predicts the next."),
    "af_share": Statistic("Share like AF", _SHARE, "How much of the pulse meets the rule for AF."),
    "longest_af_s": Statistic("Longest run", "{:,.0f} s", "For how long on end the rule for AF is met."),
    "turning_point_ratio": Statistic("Turning points", "{:.2f}", "How often the intervals change direction."),
    "rest_rmssd": _RMSSD._replace(meaning="The beat-to-beat change that no pattern explains."),
    "rest_shannon_entropy": _ENTROPY._replace(meaning="The spread that no pattern explains."),
    "premature_share": Statistic("Premature beats", "{:.1%}", "Long intervals that fit a pattern, outside AF."),
    "trigeminy_excess": Statistic("Short-long runs", "{:.1f} SD", "Trigeminy's shape, beyond what chance gives."),
    "quadrigeminy_excess": Statistic(
        "Short-short-long", "{:.1f} SD", "Quadrigeminy's shape, beyond what chance gives."
    ),
    "pulse_amplitude": Statistic("Pulse amplitude", "{:.2f}", "In camera levels; near zero without a finger."),
    "luma_gradient": Statistic("Luma gradient", "{:.1f}", "High when the lens is partly uncovered."),
    "movement_score": Statistic("Movement score", "{:.2f}", "From the wave's shape; positive is movement."),
    "clean_episodes": Statistic("Clean beats", _COUNT, "The longest run of beats left after both tests."),
    "variant_1_entropy_bits": Statistic("Entropy", "{:.2f} bits", "How many different lengths the intervals take."),
    "variant_2_nrmssd": _NRMSSD,
    "variant_3_nrmssd": _NRMSSD,
    "variant_3_sd1_sd2": Statistic("SD1 / SD2", "{:.2f}", "How round the Poincaré plot's ellipse is."),
    "band_power_ratio": Statistic("Power in band", "{:.1f}×", "Power from 0.5 to 5.5 Hz, against the rest."),
    "pnn35": Statistic("pNN35", "{:.1f}%", "Intervals that differ from the last by over 35 ms."),
    "cvss": Statistic("CVSS", "{:.3f}", "The spread of the intervals, over their mean."),
    "sdss_s": Statistic("SDSS", "{:.3f} s", "The standard deviation of the intervals."),
    "mean_abs_dss_s": Statistic("Mean |ΔSS|", "{:.3f} s", "The mean change from one interval to the next."),
}

# Those without one, which are shown in a line when they are not zero.
COUNTED = {
    "bigeminy_beats": ("Beats in bigeminy", _COUNT),
    "trigeminy_beats": ("Beats in trigeminy", _COUNT),
    "quadrigeminy_beats": ("Beats in quadrigeminy", _COUNT),
    "isolated_beats": ("Isolated", _COUNT),
    "replaced_share": ("Intervals replaced", "{:.1%}"),
}
