"""New virtual environments, for building and checking away from the checkout."""

import os
import subprocess
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parents[1]


def new_environment(folder: Path, *requirements: str) -> Path:
    """Make an environment with the requirements installed, and give the folder of its programs."""
    venv.create(folder, with_pip=True, clear=True)
    programs = folder / ("Scripts" if os.name == "nt" else "bin")
    install = [programs / "python", "-m", "pip", "install", "--quiet", "--no-compile"]
    subprocess.run([*install, *requirements], check=True)
    return programs
