"""Faults at random while recordings are uploaded, reviewed and signed. docs/administrator/load.md has the method."""
