"""2D Otsu image thresholding by African-vulture swarms, checked against exhaustive search.

The names in ``__all__`` are the public interface. The sub-packages are internal.
"""

import sys
from importlib import import_module
from types import ModuleType
from typing import TYPE_CHECKING

from otsuvulture.version import __version__ as __version__

__all__ = [
    "Flock",
    "Found",
    "Image",
    "InputError",
    "Method",
    "Parameter",
    "Result",
    "Tuned",
    "measure",
    "minimize",
    "open_image",
    "read_image",
    "sample_path",
    "segment",
    "segment_files",
    "suggest",
    "tune",
]

if TYPE_CHECKING:
    from otsuvulture.api.batches import segment_files
    from otsuvulture.api.measuring import measure
    from otsuvulture.api.opening import open_image
    from otsuvulture.api.segmenting import segment, suggest, tune
    from otsuvulture.errors import InputError
    from otsuvulture.io import read_image
    from otsuvulture.io.image import Image
    from otsuvulture.optimize import Flock, Found, Method, Parameter, minimize
    from otsuvulture.pipeline import Result
    from otsuvulture.samples import sample_path
    from otsuvulture.selection.tuning.tuned import Tuned
else:
    # Imported on first use, so that a command loads only what it needs.
    _HOMES = {
        "api.batches": ["segment_files"],
        "api.measuring": ["measure"],
        "api.opening": ["open_image"],
        "api.segmenting": ["segment", "suggest", "tune"],
        "errors": ["InputError"],
        "io": ["read_image"],
        "io.image": ["Image"],
        "optimize": ["Flock", "Found", "Method", "Parameter", "minimize"],
        "pipeline": ["Result"],
        "samples": ["sample_path"],
        "selection.tuning.tuned": ["Tuned"],
    }

    def __getattr__(name: str) -> object:
        for home, names in _HOMES.items():
            if name in names:
                return getattr(import_module(f"otsuvulture.{home}"), name)
        raise AttributeError(f"module 'otsuvulture' has no attribute {name!r}")

    def __dir__() -> list[str]:
        return [*__all__, "__version__"]

    class _Package(ModuleType):
        def __setattr__(self, name: str, value: object) -> None:
            # Importing the sub-package `measure` would bind it over the function of that name.
            if not (name in __all__ and isinstance(value, ModuleType)):
                super().__setattr__(name, value)

    sys.modules[__name__].__class__ = _Package
