"""What the camera page asks of the apps above this one."""

from django.dispatch import Signal

diary_wanted = Signal()
"""A `link` was opened at its `url`. A receiver may answer with the HTML of screens, of which `#diary` comes first."""
