"""Django's settings, taken from the environment. docs/administrator/operations.md and docs/administrator/security.md list the variables."""

from afweb.settings.base import *  # noqa: F403
from afweb.settings.security import *  # noqa: F403
