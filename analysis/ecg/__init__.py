"""An ECG to beats, with their shape and noise. docs/developer/ecg.md gives the method."""
