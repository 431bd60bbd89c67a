"""Each thing that a person can do with a recording, for pages and the API alike.

Every rule takes a `note`, and the `revision` that the user was looking at. If the recording has moved on since, the
rule raises `log.Stale` and writes nothing.
"""

from afweb.review.rules.editing import add_episode, correct_beat, decide, move_edges, relabel_beats, undo
from afweb.review.rules.handling import assign, correct_details, dismiss, note_symptom
from afweb.review.rules.signing import follow_up, reopen, sign_off

__all__ = [
    "add_episode",
    "assign",
    "correct_beat",
    "correct_details",
    "decide",
    "dismiss",
    "follow_up",
    "move_edges",
    "note_symptom",
    "relabel_beats",
    "reopen",
    "sign_off",
    "undo",
]
