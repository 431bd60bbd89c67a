"""The keys of the recording's page. Its help dialog lists them, and its scripts take them from that list."""

from dataclasses import dataclass

SHOWN_AS = {"ArrowLeft": "←", "ArrowRight": "→", "Escape": "Esc", "Delete": "Del", "Backspace": "⌫", "-": "−"}
REPEATING = ("move", "pan", "step", "nudge")


@dataclass(frozen=True)
class Key:
    name: str  # as the browser's KeyboardEvent.key, in lower case for a letter
    command: str
    value: str = ""

    @property
    def shown(self) -> str:
        return SHOWN_AS.get(self.name, self.name.upper())

    @property
    def repeats(self) -> bool:
        return self.command in REPEATING


KEYS: dict[str, dict[str, tuple[Key, ...]]] = {
    "Review": {
        "Sign off, then Enter": (Key("s", "sign-off"),),
        "Next recording": (Key("n", "next"),),
        "PDF": (Key("p", "pdf"),),
        "Choose this strip for the PDF": (Key("x", "choose-strip"),),
        "Undo": (Key("u", "undo"),),
        "Reopen": (Key("o", "reopen"),),
        "Follow-up": (Key("f", "follow-up"),),
        "History": (Key("h", "unfold", "history"),),
        "These keys": (Key("?", "help"),),
    },
    "Groups": {
        "See its strips, then accept it": (Key("a", "accept"),),
        "Relabel or reject it": (Key("d", "decide-group"),),
        "Its strips, or the charts": (Key("v", "gallery"),),
    },
    "Episodes": {
        "Next, previous": (Key("j", "move", "1"), Key("k", "move", "-1")),
        "Confirm": (Key("c", "confirm"),),
        "Reject": (Key("r", "reject"),),
        "Relabel": (Key("l", "relabel"),),
        "Decide with a note": (Key("t", "note"),),
        "Type its edges": (Key("g", "edges"),),
        "Start, end at the cursor": (Key("[", "start-here"), Key("]", "end-here")),
    },
    "Charts": {
        "Earlier, later": (Key("ArrowLeft", "pan", "-0.5"), Key("ArrowRight", "pan", "0.5")),
        "Zoom in, out": (Key("+", "zoom", "0.5"), Key("=", "zoom", "0.5"), Key("-", "zoom", "2")),
        "The whole episode": (Key("w", "whole-episode"),),
        "The whole recording": (Key("0", "width"),),
        "Cursor, by a beat": (Key(",", "step", "-1"), Key(".", "step", "1")),
        "Cursor, finely": (Key("<", "nudge", "-1"), Key(">", "nudge", "1")),
        "Calipers from the cursor": (Key("m", "calipers"),),
        "Play through the beats": (Key("y", "play"),),
        "Clear cursor and box": (Key("Escape", "clear"),),
    },
    "Corrections": {
        "Add an episode": (Key("e", "add-episode"),),
        "Add a symptom": (Key("i", "symptom"),),
        "Mark a stretch as artifact": (Key("z", "mark-artifact"),),
        "Add a beat at the cursor": (Key("b", "add-beat"),),
        "Delete the beat": (Key("Delete", "delete-beat"), Key("Backspace", "delete-beat")),
        "Label it normal, AF": (Key("1", "label-beat", "normal"), Key("2", "label-beat", "af")),
        "Label it PAC, PVC": (Key("3", "label-beat", "pac"), Key("4", "label-beat", "pvc")),
        "Label it premature": (Key("5", "label-beat", "premature"),),
        "Label it artifact": (Key("6", "label-beat", "artifact"),),
    },
}
