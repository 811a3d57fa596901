"""The bundle's program. Its worker processes are this same program, started again."""

import multiprocessing

from otsuvulture.cli.main import main

if __name__ == "__main__":
    multiprocessing.freeze_support()
    raise SystemExit(main())
