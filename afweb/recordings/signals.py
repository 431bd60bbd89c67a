"""How the apps above this one learn what happens to a recording."""

from django.dispatch import Signal

recording_changed = Signal()
"""A `recording` was queued, finished or failed. Sent inside that transaction, with its row locked."""

recording_moved = Signal()
"""A `user` moved a `recording` from the patient with `former_id` to its present one. Sent in the same way."""

analysis_finished = Signal()
"""A `recording` has a new `analysis`, with its episodes. Sent in the same way, just before `recording_changed`."""

analysis_requested = Signal()
"""A `user`, or None for a command, wants a `recording` analysed again. A receiver refuses by raising `Conflict`."""

housekeeping = Signal()
"""Sent by the scheduler about once a minute."""
