"""python -m benchmarks.soak [--faults COUNT] [--seed SEED]

It starts an installation of its own, as the tests do: on SQLite and the folder broker, or on PostgreSQL and Redis when
TEST_DATABASE_URL and TEST_REDIS_URL are set. It exits with 1 if anything was lost or done twice.
"""

import argparse
import os
import signal
import sys

import django


def main() -> int:
    parser = argparse.ArgumentParser(usage=__doc__)
    parser.add_argument("--faults", type=int, default=200, help="200 unless given; there is a recording for each")
    parser.add_argument("--seed", type=int, default=1, help="chooses the faults, their order and the recordings")
    arguments = parser.parse_args()
    os.environ["DJANGO_SETTINGS_MODULE"] = "tests.settings"  # for importing the tests' support; no server sees it
    django.setup()
    signal.signal(signal.SIGTERM, signal.default_int_handler)  # so that the servers are stopped too
    from benchmarks.soak.run import soak

    problems = soak(arguments.faults, arguments.seed)
    print("\n".join(problems) or "Nothing was lost, and each recording has one analysis and one signature.")
    return int(bool(problems))


if __name__ == "__main__":
    sys.exit(main())
