"""A patient's page: the timeline of their recordings, comparing and moving those, and exporting the whole record."""
