"""The sample images that come with the package."""

from pathlib import Path

from otsuvulture.errors import InputError, unknown

_PACKAGE = Path(__file__).parent


def sample_names() -> list[str]:
    """List the samples, in alphabetical order."""
    return list(_samples())


def sample_path(name: str) -> Path:
    """Give the path of a sample image, such as ``"coins"``."""
    samples = _samples()
    if name not in samples:
        raise InputError(unknown("sample", name, samples))
    return samples[name]


def sample_truth(name: str) -> Path | None:
    """Give the path of a sample's true mask; only the generated samples have one."""
    path = _folder() / "truth" / f"{name}.png"
    return path if path.is_file() else None


def _samples() -> dict[str, Path]:
    return {path.stem: path for path in sorted((_folder() / "images").iterdir())}


def _folder() -> Path:
    """Find the samples inside an installed package, or beside it in a checkout."""
    installed = _PACKAGE / "sample_images"
    return installed if installed.is_dir() else _PACKAGE.parent / "sample_images"
