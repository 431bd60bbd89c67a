"""Settings come from the environment. The manual lists the variables, in operations.md and security.md."""

from afweb.settings.base import *  # noqa: F403
from afweb.settings.security import *  # noqa: F403
