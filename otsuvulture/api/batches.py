"""The batch, from Python."""

import os
import warnings
from collections.abc import Iterable
from numbers import Integral
from typing import Any

from otsuvulture.batch import run_batch
from otsuvulture.errors import InputError, KeywordError, unknown
from otsuvulture.io.files import PathLike
from otsuvulture.settings import OPTIONS, Settings
from otsuvulture.settings.output import OUTPUT_OPTIONS, OutputOptions


def segment_files(
    inputs: PathLike | Iterable[PathLike],
    folder: PathLike,
    *,
    overwrite: bool = False,
    jobs: int = 1,
    **settings: Any,
) -> list[dict[str, Any]]:
    """Segment files into a folder, exactly as ``otsuvulture segment`` does.

    Finished work is skipped. A file that fails gets a row with the status ``"error"``.

    Parameters
    ----------
    inputs : path or list of paths
        Files, folders, or patterns such as ``"**/*.tif"``.
    folder : path
        Where the masks, ``results.csv`` and ``settings.toml`` go.
    overwrite : bool, default False
        Redo finished work.
    jobs : int, default 1
        The number of processes. For more than one, a script must call this under
        ``if __name__ == "__main__":``.
    **settings
        Those of `segment`, with ``roi`` as a file, and ``max_pixels``; and what to write:
        ``objects``, ``instances``, ``overlay``, ``figure``, ``mask_format``, ``invert`` and
        ``csv_separator``.

    Returns
    -------
    list of dict
        The rows of ``results.csv``, for ``pandas.DataFrame``: one for each plane or volume.

    Examples
    --------
    >>> import tempfile, otsuvulture as ov
    >>> with tempfile.TemporaryDirectory() as folder:
    ...     rows = ov.segment_files(ov.sample_path("coins"), folder, min_size=500, objects=True)
    >>> rows[0]["status"], rows[0]["thresholds"]
    ('ok', ((105, 118),))
    """
    for name in settings.keys() - OPTIONS.keys() - OUTPUT_OPTIONS.keys():
        raise KeywordError(unknown("setting", name, [*OPTIONS, *OUTPUT_OPTIONS]))
    paths: list[Any] = (
        list(inputs) if isinstance(inputs, Iterable) and not isinstance(inputs, str) else [inputs]
    )
    if not paths or not all(isinstance(p, str | os.PathLike) and p != "" for p in (*paths, folder)):
        raise InputError("Give the paths of the inputs and of a folder; segment takes an array.")
    if not isinstance(jobs, Integral):
        raise InputError(f"'jobs' must be a whole number, not {jobs!r}.")
    given = {name: value for name, value in settings.items() if value is not None}
    summary = run_batch(
        paths,
        folder,
        Settings.create(**{name: given[name] for name in given if name in OPTIONS}),
        OutputOptions().updated(**{name: given[name] for name in given if name not in OPTIONS}),
        overwrite=overwrite,
        jobs=jobs,
        in_this_process=jobs == 1,
    )
    for new, old in summary.backups.items():
        warnings.warn(f"'{old}' was in the way, and is kept as '{new}'.", stacklevel=2)
    return [vars(row).copy() for row in summary.rows()]
