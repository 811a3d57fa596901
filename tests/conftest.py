import os
import sys
import warnings
from contextlib import chdir, suppress
from pathlib import Path

import numpy as np
import pytest
from hypothesis import settings

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")
os.environ.setdefault("PYTEST_QT_API", "pyside6")
if sys.platform == "win32":  # Off screen, Qt does not ask Windows for its fonts.
    os.environ.setdefault("QT_QPA_FONTDIR", str(Path(os.environ["WINDIR"], "Fonts")))

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=60)
settings.load_profile("seeded")

# pytest-qt stops the whole run where Qt's system libraries are missing, so it is loaded here.
try:
    import PySide6.QtWidgets  # noqa: F401
except ImportError as error:
    if os.environ.get("CI"):
        raise
    warnings.warn(f"The window's tests are left out: {error}", stacklevel=1)
    collect_ignore = ["gui"]
else:
    pytest_plugins = ["pytestqt.plugin"]


@pytest.fixture(scope="session", autouse=True)
def away_from_the_callers_folder(tmp_path_factory):
    """Fixtures that outlive a test are made before ``in_an_empty_folder``."""
    with chdir(tmp_path_factory.mktemp("session")):
        yield


@pytest.fixture(autouse=True)
def in_an_empty_folder(tmp_path, monkeypatch):
    """Every test's working folder is its ``tmp_path``."""
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def outside_data(pytestconfig):
    """The folder of public test files, which is not part of the repository."""
    default = Path(__file__).parents[2] / "shared" / "data"
    folder = pytestconfig.invocation_params.dir / os.environ.get("OTSUVULTURE_DATA", default)
    if not folder.is_dir():
        pytest.skip("the outside data is absent; set OTSUVULTURE_DATA to its folder")
    return folder


@pytest.fixture
def symlink():
    """Make a symbolic link, or skip the test where that cannot be done."""

    def make(name, target):
        with suppress(OSError):
            Path(name).symlink_to(target)
        if sys.platform == "win32" and not Path(name).is_symlink():
            pytest.skip("symbolic links need a privilege on Windows, and Wine makes none")
        assert Path(name).is_symlink()

    return make


@pytest.fixture
def rng():
    return np.random.default_rng(0)
