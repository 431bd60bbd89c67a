"""Phones as their bug reports and their browsers' source describe them. None of this was measured on a real one."""

import json
from pathlib import Path

from tests.browser.phone import SMALL_PHONE

SCRIPT = Path(__file__).with_name("stand_in.js").read_text(encoding="utf-8").rstrip().removesuffix(";")


def camera(label, facing="environment", **traits):
    """`covered` marks the lens that the finger is on."""
    return {"label": label, "facing": facing, **traits}


# gruhn/vue-qrcode-reader#380 and mozmorris/react-webcam#365: the default is the ultra-wide camera, only camera 0 has
# the torch, and that shows only after half a second.
SAMSUNG = {
    "cameras": [
        camera("camera2 1, facing front", "user"),
        camera("camera2 3, facing front", "user"),
        camera("camera2 2, facing back"),
        camera("camera2 0, facing back", torch=True, covered=True),
    ],
    "default": "camera2 2, facing back",
    "lists_facing": True,
    "capabilities_after_ms": 500,
    "exposure_modes": ["continuous", "manual"],
    "gain_when_held": 1,
    "rate_hz": 30,
}


def iphone(front, virtual, ultra_wide, main):
    """zappar-xr/zappar-threejs#326: the default is a virtual camera. The names follow the phone's language."""
    cameras = [
        camera(front, "user"),
        camera(virtual, torch=True, covered=True, virtual=True),
        camera(ultra_wide, torch=True),
        camera(main, torch=True, covered=True),
    ]
    plain = {"lists_facing": False, "capabilities_after_ms": 0, "exposure_modes": []}
    return SAMSUNG | plain | {"cameras": cameras, "default": virtual}


IPHONE = iphone("Front Camera", "Back Dual Wide Camera", "Back Ultra Wide Camera", "Back Camera")
FRENCH_IPHONE = iphone(
    "Caméra avant", "Double caméra grand angle arrière", "Caméra ultra grand angle arrière", "Caméra arrière"
)


def hold(new_page, phone, **context):
    page = new_page(**SMALL_PHONE | context)
    page.add_init_script(f"({SCRIPT})({json.dumps(phone)})")
    return page
