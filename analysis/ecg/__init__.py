"""An ECG to beats, with their shape and noise. docs/ecg.md gives the method."""
