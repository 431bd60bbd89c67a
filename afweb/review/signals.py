"""How the apps above this one take part in a review."""

from django.dispatch import Signal

reviewed_elsewhere = Signal()
"""Asks about a regular `recording` without symptoms, whose patient was told that a clinician would look at it.

A receiver returns True if it puts the recording before a clinician in its own way, which keeps it off the worklist.
"""
