"""The detector's scorecard on real recordings. docs/clinician/accuracy.md explains each figure."""
