"""The panel that sets the published methods beside the detector."""
