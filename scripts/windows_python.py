"""Run Python for Windows on this checkout, under Wine. For Linux, with wine and micromamba.

    python scripts/windows_python.py -m pytest -q tests/batch
    python scripts/windows_python.py -m otsuvulture segment sample_images/images -o out
    python scripts/windows_python.py --window

The interpreter, Microsoft's C runtime and the wheels are those that Windows users get. They are
installed into the user's cache on the first call, and the wheels anew when pyproject.toml asks for
others.
"""

import os
import shutil
import subprocess
import sys
import tomllib
import zlib
from pathlib import Path
from tempfile import TemporaryDirectory

ROOT = Path(__file__).resolve().parents[1]
CACHE = Path(os.environ.get("XDG_CACHE_HOME", Path.home() / ".cache"), "otsuvulture-windows")
INTERPRETER, PREFIX = CACHE / "python", CACHE / "wine"

# Later ones call functions that Wine 8 lacks.
PYTHON, PINS = "3.11", ["PySide6-Essentials==6.8.*", "mypy<2"]
# pip judges markers by the system that it runs on, so it misses these two.
WINDOWS_ONLY = ["colorama", "tzdata"]
UNUSED_BY_TESTS = ("build", "import-linter", "ruff")

# Wine 8 lacks the WinRT class that Qt would ask for the desktop's colours, and Qt would abort.
WINDOW = """
from PySide6.QtGui import QGuiApplication
QGuiApplication.setDesktopSettingsAware(False)
import otsuvulture.cli.main
raise SystemExit(otsuvulture.cli.main.main(["gui"]))
"""

WINE = {
    "WINEPREFIX": str(PREFIX),
    "WINEDEBUG": "-all",
    # Microsoft's C runtime in place of Wine's, and no dialogs about .NET, HTML or a crash.
    "WINEDLLOVERRIDES": "ucrtbase=n,b;mscoree,mshtml,winedbg.exe=",
}


def requirements() -> list[str]:
    """List what the package, its extras and its tests need."""
    project = tomllib.loads((ROOT / "pyproject.toml").read_text("utf-8"))["project"]
    extras = [each for extra in project["optional-dependencies"].values() for each in extra]
    wanted = [each for each in extras if not each.startswith((project["name"], *UNUSED_BY_TESTS))]
    return [*project["dependencies"], *wanted, *PINS, *WINDOWS_ONLY]


def install() -> Path:
    """Make whatever the cache lacks, and give the folder of the wheels."""
    if not (INTERPRETER / "python.exe").exists():
        create = ["micromamba", "create", "-qy", "-c", "conda-forge", "--platform", "win-64"]
        subprocess.run([*create, "-p", INTERPRETER, f"python={PYTHON}"], check=True)

    wanted = requirements()
    wheels = CACHE / f"wheels-{zlib.crc32(repr(wanted).encode()):08x}"
    if not wheels.exists():
        pip = [sys.executable, "-m", "pip", "install", "-q", "--only-binary=:all:"]
        pip += ["--platform", "win_amd64", "--python-version", PYTHON]
        with TemporaryDirectory(dir=CACHE) as folder:
            subprocess.run([*pip, "--target", Path(folder, "wheels"), *wanted], check=True)
            Path(folder, "wheels").rename(wheels)

    # Off screen, Qt looks for fonts only in Windows' folder, which Wine leaves empty.
    font = PREFIX / "drive_c/windows/Fonts/DejaVuSans.ttf"
    if not font.exists():
        subprocess.run(["wine", "winecfg", "-v", "win10"], env=os.environ | WINE, check=True)
        shutil.copy(wheels / "matplotlib/mpl-data/fonts/ttf" / font.name, font)
    return wheels


def windows_paths(*paths: Path) -> str:
    """Spell a search path for Wine, whose drive Z: is the root folder."""
    return ";".join(f"Z:{path}".replace("/", "\\") for path in paths)


def main() -> int:
    """Pass the arguments on to python.exe, and give its exit status."""
    if missing := [name for name in ("wine", "micromamba") if not shutil.which(name)]:
        sys.exit(f"Install {' and '.join(missing)} first.")
    wheels = install()
    paths = {
        "PYTHONPATH": windows_paths(ROOT, wheels),
        "WINEPATH": windows_paths(INTERPRETER, INTERPRETER / "Library/bin"),
    }
    arguments = ["-c", WINDOW] if sys.argv[1:] == ["--window"] else sys.argv[1:]
    command = ["wine", INTERPRETER / "python.exe", "-u", *arguments]
    # Under Wine, Python fails to start if a standard stream is a file.
    streams = {"stdin": subprocess.DEVNULL, "stdout": subprocess.PIPE, "stderr": subprocess.STDOUT}
    with subprocess.Popen(command, env=os.environ | WINE | paths, bufsize=0, **streams) as python:
        while output := python.stdout.read(4096):
            sys.stdout.buffer.write(output)
            sys.stdout.flush()
    return python.returncode


if __name__ == "__main__":
    sys.exit(main())
