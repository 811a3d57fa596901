"""TIFF: which pages are planes, and on what axes."""

import math
from collections.abc import Callable, Iterable, Iterator
from dataclasses import replace
from functools import cache, partial
from typing import Any

import numpy as np
from tifffile import EXTRASAMPLE, TiffFile, TiffPage, TiffPageSeries

from otsuvulture.io.colour import Pixels, oriented
from otsuvulture.io.formats import BLACK_OBJECT, DamagedError, Decoder
from otsuvulture.io.formats.tiff.colour import (
    channel_count,
    displayed,
    has_colour,
    is_boolean_array,
    is_unlabelled_array,
)
from otsuvulture.io.formats.tiff.damage import check_directories, check_imagej_stack
from otsuvulture.io.formats.tiff.metadata import calibrated, ome_descriptions, with_metadata
from otsuvulture.io.formats.tiff.samples import contiguous_page, page_samples
from otsuvulture.io.layout import Series, join_pages, sample_names

_PREVIEWS = {"thumbnail", "label", "macro", "overview", "map", "label image", "macro image"}
_SLIDES = {"svs", "scn", "qpi", "ndpi", "bif", "philips"}  # as tifffile names them

_Reader = tuple[Series, Callable[[int], Pixels]]
"""A series, with the way to decode one of its own planes."""


def planes_of(file: TiffFile) -> Decoder:
    """Find a file's planes. Thumbnails, pyramid levels and a slide's label are none."""
    check_directories(file)
    readers = list(_readers(file))
    planes = [partial(decode, index) for each, decode in readers for index in range(each.count)]
    check_imagej_stack(file, len(planes))
    series = tuple(each for each, _ in readers)
    if not file.is_ome and not any(each.axes for each in series):
        series = join_pages(series)
    true_is_black = file.pages.first.software == BLACK_OBJECT or is_boolean_array(file)
    return Decoder(series, lambda index: planes[index](), file.is_ome, true_is_black)


def _readers(file: TiffFile) -> Iterator[_Reader]:
    if not _has_layout(file):
        for page in _full_pages(file):
            yield _page_reader(file, page)
        return
    descriptions = ome_descriptions(file)
    if len(descriptions) != len(file.series):
        descriptions = [None] * len(file.series)
    for number, (stack, ome) in enumerate(zip(file.series, descriptions, strict=True)):
        is_preview = stack.keyframe.is_reduced or (
            stack.kind in (*_SLIDES, "ome") and stack.name.lower() in _PREVIEWS
        )
        if is_preview and (number > 0 or not all(s.keyframe.is_reduced for s in file.series)):
            continue
        if reader := _stack_reader(file, stack, ome):
            yield reader


def _has_layout(file: TiffFile) -> bool:
    """Tell whether the file describes its pages' axes, and the description still fits."""
    if not file.series or (first := file.series[0]).kind in ("generic", "uniform"):
        return False
    # Programs that take pages out of a stack often keep the description of the whole.
    present = len(file.pages) * first.keyframe.size
    if first.kind == "shaped" and file.shaped_metadata:
        metadata = file.shaped_metadata[0]
        return bool(metadata.get("truncated") or math.prod(metadata["shape"]) <= present)
    return first.kind != "imagej" or first.is_truncated or first.size <= present


def _full_pages(file: TiffFile) -> list[TiffPage]:
    """List the pages in the file's own order, where tifffile would group them by size."""
    file.pages.useframes = False
    pages = [page.aspage() for page in file.pages]
    full = [page for page in pages if page.shape and not (page.is_reduced or page.is_mask)]
    if not full:
        # Raw camera files lead with a preview, and keep the image in a directory below it.
        below = [page.aspage() for page in pages[0].pages or ()]
        return [page for page in below if not page.is_reduced] or pages[:1]
    # Old pyramids do not mark their levels, but unlike scanned pages they are tiled.
    levels = {level.keyframe.offset for stack in file.series for level in stack.levels[1:]}
    return [page for page in full if not (page.is_tiled and page.offset in levels)]


def _page_reader(file: TiffFile, page: TiffPage) -> _Reader:
    return _reader(file, page, "Z", (page.imagedepth,), lambda _: page_samples(page))


def _stack_reader(file: TiffFile, stack: TiffPageSeries, ome: Any) -> _Reader | None:
    page = stack.keyframe
    separate, depth, height, width, interleaved = page.shaped
    rows = stack.axes.find("YX")
    tail = stack.shape[rows:]
    if rows < 0 or (*tail[:2], math.prod(tail[2:])) != (height, width, interleaved):
        if {"Y", "X"} <= set(stack.axes):
            return _array_reader(stack)
        grid = len(stack), depth  # With no Y and X among the axes, take the pages as they come.
        return _reader(file, page, "IZ", grid, lambda index: page_samples(stack[index]))
    axes, shape = stack.axes[:rows], list(stack.shape[:rows])
    if separate > 1:
        place = len(shape) - 1 - (depth > 1)
        shape[place] //= separate
    if stack.is_truncated:
        return _reader(file, page, axes, shape, partial(contiguous_page, stack))
    own = [index for index, each in enumerate(stack) if each is not None and each.parent is file]
    if not own:
        return None
    channels = slice(None)
    if len(own) * depth != math.prod(shape):
        if not (stack.is_multifile or _spans_files(ome)):
            raise DamagedError("planes are missing")
        shape, channels = _own_grid(own, axes, shape)
    series, decode = _reader(file, page, axes, shape, lambda i: page_samples(stack[own[i]]), ome)
    return replace(series, channel_names=series.channel_names[channels]), decode


def _spans_files(ome: Any) -> bool:
    """Tell whether an OME image is spread over several files, present or not."""
    return ome is not None and len({each.text for each in ome.findall(".//{*}UUID")}) > 1


def _own_grid(own: list[int], axes: str, shape: list[int]) -> tuple[list[int], slice]:
    """Find the share of a data set that is in this file, and which channels it covers."""
    steps = [np.unique(each).tolist() for each in np.unravel_index(own, shape)]
    if math.prod(map(len, steps)) != len(own):
        raise DamagedError("planes are missing")
    channels = steps[axes.index("C")] if "C" in axes else [0]
    return [len(each) for each in steps], slice(channels[0], channels[-1] + 1)


def _array_reader(stack: TiffPageSeries) -> _Reader:
    """Read an array as a whole, where its pages cut across its planes, as with axes YXC."""
    places = [stack.axes.index("Y"), stack.axes.index("X")]
    others = [place for place in range(stack.ndim) if place not in places]
    series = Series(stack.shape[places[0]], stack.shape[places[1]]).along(
        "".join(stack.axes[place] for place in others), [stack.shape[place] for place in others]
    )

    @cache
    def planes() -> Pixels:
        return stack.asarray().transpose(others + places).reshape(-1, series.height, series.width)

    return series, lambda index: planes()[index]


def _reader(
    file: TiffFile,
    page: TiffPage,
    axes: str,
    shape: Iterable[int],
    samples_of: Callable[[int], Pixels],
    ome: Any = None,
) -> _Reader:
    """Describe a grid of slices of pages like ``page``, given the samples of each by number."""
    scientific = file.is_imagej or file.is_ome or file.is_lsm
    orientation = int(page.tags.valueof("Orientation", 1))

    def stored(index: int) -> Pixels:
        index, depth = divmod(index, page.imagedepth)
        samples = samples_of(index)[:, depth]
        return samples[0] if len(samples) == 1 else np.moveaxis(samples[..., 0], 0, -1)

    channels = channel_count(page, lambda: stored(0))
    series = Series(page.imagelength, page.imagewidth, has_colour(page, scientific=scientific))
    if series.colour and channels > 1:
        series = replace(series, colour=False, channel_names=sample_names(channels))
    series = series.along(axes, shape)
    sample_axis = "Q" if "C" in series.axes else "C"
    if (
        channels == page.shaped[0] == 4
        and page.extrasamples == (EXTRASAMPLE.UNASSALPHA,)
        and is_unlabelled_array(page)
    ):
        sample_axis, series = "Q", replace(series, channel_names=())  # four slices, not RGBA
    series = series.along(series.axes + sample_axis, (*series.shape, channels))

    def decode(index: int) -> Pixels:
        index, channel = divmod(index, channels)
        samples = stored(index)[..., channel, None] if channels > 1 else stored(index)
        pixels = calibrated(displayed(page, samples, scientific=scientific), file)
        return oriented(pixels, orientation)

    return with_metadata(series, file, page, ome).oriented(orientation), decode
