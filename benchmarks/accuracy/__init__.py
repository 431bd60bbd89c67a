"""The detector's scorecard on real recordings. docs/developer/evaluation.md explains each figure."""
