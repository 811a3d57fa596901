import os
from pathlib import Path

import numpy as np
import pytest

os.environ.setdefault("QT_QPA_PLATFORM", "offscreen")


@pytest.fixture(scope="session")
def outside_data():
    """The folder of public test files, which is not part of the repository."""
    default = Path(__file__).parents[2] / "shared" / "data"
    folder = Path(os.environ.get("OTSUVULTURE_DATA", default))
    if not folder.is_dir():
        pytest.skip("the outside data is absent; set OTSUVULTURE_DATA to its folder")
    return folder


@pytest.fixture
def rng():
    return np.random.default_rng(0)
