"""The CHA2DS2-VA score of the 2024 ESC guidelines for atrial fibrillation. It is reported, never interpreted."""

from collections.abc import Collection
from dataclasses import dataclass

HIGHEST_SCORE = 8
AGE_POINTS = ((75, "Age 75 or over", 2), (65, "Age 65 to 74", 1))


@dataclass(frozen=True)
class Factor:
    name: str
    points: int
    definition: str = ""


FACTORS = {
    "heart_failure": Factor(
        "Chronic heart failure", 1, "Symptoms and signs at any ejection fraction, or an LVEF of 40% or less."
    ),
    "hypertension": Factor("Hypertension", 1, "Over 140/90 mmHg at rest on two occasions, or treated."),
    "diabetes": Factor("Diabetes mellitus", 1, "Type 1 or type 2, or on glucose-lowering treatment."),
    "stroke": Factor("Stroke, TIA or arterial thromboembolism", 2, "At any time in the past."),
    "vascular_disease": Factor(
        "Vascular disease",
        1,
        "Coronary or peripheral artery disease, or complex aortic plaque: mobile, ulcerated, pedunculated, "
        "or 4 mm thick or more.",
    ),
}
CHOICES = [(key, factor.name) for key, factor in FACTORS.items()]


def scoring(keys: Collection[str], age_years: int | None) -> list[Factor]:
    """What earns points for a person of this age with these risk factors."""
    by_age = [Factor(name, points) for least, name, points in AGE_POINTS if (age_years or 0) >= least]
    return by_age[:1] + [factor for key, factor in FACTORS.items() if key in keys]
