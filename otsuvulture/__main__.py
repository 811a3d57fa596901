"""``python -m otsuvulture``."""

from otsuvulture.cli.main import main

if __name__ == "__main__":
    raise SystemExit(main())
