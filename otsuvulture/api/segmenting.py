"""The public functions on images. A test holds ``segment``'s keywords to ``Settings``."""

import os
from collections.abc import Iterable, Mapping
from dataclasses import replace
from numbers import Integral
from typing import TYPE_CHECKING, Any, Never

import numpy as np
from numpy.typing import ArrayLike

from otsuvulture.errors import InputError
from otsuvulture.io.arrays import to_image, volume_shape
from otsuvulture.io.files import PathLike
from otsuvulture.io.image import ArraySource, Image
from otsuvulture.optimize import Method
from otsuvulture.pipeline.blocks import Block, blocks_of, channel_to_list, check_room
from otsuvulture.pipeline.result import Result
from otsuvulture.runner import Runner
from otsuvulture.settings import OPTIONS, Settings
from otsuvulture.settings.presets import AUTO

if TYPE_CHECKING:
    from otsuvulture.selection.tuning.tuned import Tuned

_KEYWORDS = OPTIONS.keys() - {"max_pixels"} | {"channel_axis"}


def segment(
    image: ArrayLike,
    method: str | Method | None = None,
    *,
    preset: str | None = None,
    foreground: str | None = None,
    classes: int | None = None,
    object_size: float | None = None,
    any_colour: bool | None = None,
    denoise: float | None = None,
    flatten: str | None = None,
    tone: str | None = None,
    drop_faint: bool | None = None,
    window: int | None = None,
    keep: int | Iterable[int] | None = None,
    threshold_factor: float | None = None,
    thresholds: ArrayLike | None = None,
    population: int | None = None,
    iterations: int | None = None,
    evaluations: int | None = None,
    stagnation: int | None = None,
    seed: int | None = None,
    parameters: Mapping[str, float] | str | None = None,
    check: bool | None = None,
    split: bool | None = None,
    min_size: int | str | None = None,
    max_size: int | str | None = None,
    fill_holes: bool | None = None,
    clear_border: bool | None = None,
    channel: int | str | None = None,
    channel_axis: int | None = None,
    classifier: Mapping[str, Any] | PathLike | None = None,
    volume: bool | None = None,
    pool: bool | None = None,
    spacing: float | Iterable[float] | str | None = None,
    roi: ArrayLike | PathLike | None = None,
    region: Iterable[int] | str | None = None,
    ignore: float | Iterable[float] | str | None = None,
    **misspelt: Never,
) -> Result:
    """Split an image into object and background, or into several classes, by 2D Otsu.

    A pixel's class is the number of threshold pairs ``(s, t)`` for which its value exceeds ``s``
    or its neighbourhood's mean exceeds ``t``. A keyword that is None takes the preset's value, or
    else the default that is given here.

    Parameters
    ----------
    image : (H, W) or (H, W, 3 or 4) array, or Image
        Grey or RGB(A), of any real type, or with ``volume`` a stack of such. It is never changed.
        An `Image` brings its axes, channel names and scale, and gives what the command gives for
        its file: each plane's mask along its other axes, and measurements in its unit.
    method : str or Method, default "beta-pavoa"
        ``"exhaustive"``, the swarm that searches for the thresholds, or a classic method such as
        ``"otsu"``, ``"li"`` or ``"sauvola"``. One that finds no threshold raises `InputError`.
    preset : str, default "plain"
        A named set of these keywords, such as ``"document"``; or ``"auto"``, which chooses for
        the image whatever is not given.
    foreground : {"bright", "dark"}, default "bright"
        Whether the object is the brightest class or the darkest.
    classes, window : int, default 2 and 3
        The number of classes, up to 8, and the odd side of the neighbourhood.
    object_size, any_colour, denoise, flatten, tone, drop_faint
        The preprocessing, which is off by default; see the manual's page on presets.
    keep : int or sequence of int
        The classes that are the object, the darkest being 0, in place of ``foreground``.
    threshold_factor : float, default 1
        Scales the distance from the background to the found thresholds; above 1 the mask shrinks.
    thresholds : sequence of (s, t)
        Pairs in the image's units, to apply instead of searching.
    population, iterations, evaluations, stagnation, seed
        The swarm's, as for `minimize`; by default 50 vultures, 200 iterations and seed 0.
    parameters : mapping of str to float
        The method's own, such as ``{"radius": 25, "k": 0.3}`` for ``"sauvola"``.
    check : bool, default False
        Run exhaustive search for three or more classes too. Two are always checked.
    split : bool, default False
        Number touching objects apart in ``instances`` and ``objects``; ``mask`` stays as it is.
    min_size, max_size : int or str
        Keep only objects of so many pixels, or of a size such as ``"20um2"`` or ``"10%"``.
    fill_holes, clear_border : bool, default False
        The rest of the clean-up.
    volume : bool, default False
        Take a (Z, Y, X) array as one volume.
    pool : bool, default False
        Share the thresholds among the planes of an `Image`, never across channels.
    spacing : float, sequence of float, or str
        The size of a pixel, or its steps along (Z, Y, X); with a unit, as in ``"0.65um"``.
    channel, channel_axis : int or str, int
        One channel, by its number from 1 or by a name such as ``"red"`` or ``"haematoxylin"``,
        or a mix such as ``"green-0.5*red"``; and the axis that holds the channels.
    classifier : mapping or path
        What `tune` learnt, or the settings file that holds it. Its probability, from 0 to 255,
        is thresholded in place of the image; it takes no preset and no preprocessing.
    roi, region, ignore
        Use only the pixels inside a mask (or the file of one), inside a rectangle
        ``(x, y, width, height)``, and of other values than these.

    Returns
    -------
    Result
        The mask, the thresholds, and how they compare with the exact optimum.

    References
    ----------
    .. [1] N. Otsu, "A threshold selection method from gray-level histograms", IEEE Transactions
       on Systems, Man, and Cybernetics 9(1), 1979.

    Examples
    --------
    >>> import numpy as np, otsuvulture as ov
    >>> result = ov.segment(np.array([[10, 10, 200, 200]], np.uint8))
    >>> result.mask.tolist(), result.thresholds, result.gap
    ([[False, False, True, True]], ((10, 73),), 0.0)
    """
    given = {name: value for name, value in locals().items() if name in _KEYWORDS}
    return _results(image, given | misspelt, 1)[0]


def suggest(image: ArrayLike, count: int = 3, **keywords: Any) -> list[Result]:
    """Segment an image in several really different ways, the likeliest first.

    Parameters
    ----------
    image : (H, W) or (H, W, 3 or 4) array, or Image
        One plane or one volume.
    count : int, default 3
        How many to give. There are fewer if the image has no more candidates.
    **keywords
        Those of `segment`, but for ``preset``. Whatever is given stays set.

    Returns
    -------
    list of Result
        The first is that of ``segment(image, preset="auto")``.

    Examples
    --------
    >>> import otsuvulture as ov
    >>> coins = ov.read_image(ov.sample_path("coins"))
    >>> best, *others = ov.suggest(coins, count=2)
    >>> round(float(best.mask.mean()), 1), len(others)
    (0.3, 1)
    """
    if isinstance(count, bool) or not isinstance(count, Integral) or count < 1:
        raise InputError(f"'count' must be a whole number of at least 1, not {count!r}.")
    if OPTIONS["preset"].convert(keywords.get("preset") or AUTO) != AUTO:
        raise InputError("suggest chooses the preset itself; leave 'preset' out, or use segment.")
    return _results(image, keywords | {"preset": AUTO}, count)


def tune(
    images: Iterable[ArrayLike],
    masks: Iterable[ArrayLike] | None = None,
    *,
    strokes: Iterable[ArrayLike] | None = None,
    objects: bool = False,
    learn: str = "auto",
    **keywords: Any,
) -> "Tuned":
    """Learn from your own masks, or from a few strokes: tuned settings, or a pixel classifier.

    Ctrl-C ends the search with the best settings so far.

    Parameters
    ----------
    images : list of arrays
        One or a few, each as for `segment`.
    masks : list of (H, W) arrays
        For each image, its true mask: 0 for the background, and one other value for the object.
    strokes : list of (H, W) arrays
        In place of the masks: 0 for unknown, 1 for background and 2 for object. They choose among
        ``auto``'s candidates or teach a classifier, unless a keyword steers a search.
    objects : bool, default False
        Aim at the F1 of the masks' numbered objects instead of the Dice, and tune ``split`` too.
    learn : {"auto", "settings", "classifier"}, default "auto"
        ``"auto"`` tries both, and picks by what it left out of the fitting. A given preset,
        preprocessing step, ``foreground`` or number of classes rules the classifier out.
    **keywords
        Those of `segment`; whatever is given stays fixed. But ``preset`` names the only start, and
        a swarm as ``method``, its ``parameters``, ``population`` (8), ``evaluations`` (110) and
        ``seed`` steer the search for the settings.

    Returns
    -------
    Tuned

    Examples
    --------
    >>> import otsuvulture as ov
    >>> coins = ov.read_image(ov.sample_path("coins"))
    >>> tuned = ov.tune([coins], [coins < 60], evaluations=10)
    >>> result = ov.segment(coins, **tuned.settings)
    >>> float((result.mask == (coins < 60)).mean()) > 0.97
    True
    """
    from otsuvulture.selection.tuning.examples import Example
    from otsuvulture.selection.tuning.tuned import plan_of, tune_examples

    truths = masks if strokes is None else strokes
    if truths is None or (masks is not None and strokes is not None):
        raise InputError("Give either 'masks' or 'strokes', with one for each image.")
    if objects and strokes is not None:
        raise InputError("Strokes show no whole objects; give masks, or leave 'objects' out.")
    kind = "strokes" if strokes is not None else "objects" if objects else "masks"
    given, arrays = _split_keywords(keywords)
    plan, settings, axis = (
        plan_of(given, learn, strokes is not None),
        Settings.create(**given),
        arrays.get("channel_axis"),
    )
    if isinstance(truths, np.ndarray) and truths.ndim == 2:  # One example, not in a list.
        images, truths = [np.asarray(images)], [truths]
    images, truths = list(images), list(truths)
    if len(images) != len(truths) or not images:
        raise InputError(
            f"There are {len(images)} images and {len(truths)} truths; give one for each image."
        )
    examples = []
    for number, (image, truth) in enumerate(zip(images, truths, strict=True), start=1):
        channels: list[str | None] = [None]
        if settings.channel is None and (count := _channel_count(image, axis)):
            channels = [str(n + 1) for n in range(count)]
        seen = {}
        for each in channels:
            own = settings.updated(channel=each) if each else settings
            block, *others = _blocks(image, axis, own)
            if others:
                raise InputError(
                    f"Image {number} is a stack; give each plane with its truth, or volume=True."
                )
            seen[each] = block.read()
        name = f"Image {number}"
        examples.append(Example.of(name, seen, np.asarray(truth), kind, arrays.get("roi")))
    tuned = tune_examples(examples, plan)
    plain = arrays | {"channel_axis": int(axis)} if axis is not None else arrays
    return replace(tuned, settings=tuned.settings | plain)


def _channel_count(image: ArrayLike, axis: int | None) -> int:
    """Count the channels, if there is an axis of them. A wrong axis has one, which then says so."""
    if axis is None:
        return image.sizes.get("C", 0) if isinstance(image, Image) else 0
    shape = np.shape(image)
    return shape[axis] if axis in range(-len(shape), len(shape)) else 1


def _split_keywords(keywords: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """Part the settings that are given from the keywords that describe the array."""
    given = {
        name: value
        for name, value in keywords.items()
        if value is not None or name not in _KEYWORDS
    }
    if "max_pixels" in given:
        raise InputError(
            "'max_pixels' applies to files, not to an array; pass it to read_image instead."
        )
    # What describes the array is no setting, but is needed to repeat the result.
    arrays = {"channel_axis": given.pop("channel_axis")} if "channel_axis" in given else {}
    if not isinstance(given.get("roi", ""), str | os.PathLike):
        arrays["roi"] = given.pop("roi")
    return given, arrays


def _blocks(array: ArrayLike, axis: int | None, settings: Settings) -> list[Block]:
    is_bare = not isinstance(array, Image)
    if is_bare and settings.volume and (shape := volume_shape(array, axis)):
        check_room(shape, 0, settings.split)  # before it is converted, which may copy it
    if is_bare and settings.pool:
        raise InputError(
            "'pool' applies to files and to an Image's planes, not to a bare array; name its "
            "axes with otsuvulture.Image."
        )
    names = ArraySource(array).channels if isinstance(array, Image) else ()
    image, channel = to_image(array, channel_to_list(settings, names), axis, settings.volume)
    return blocks_of(ArraySource(image), channel, settings.volume)


def _results(image: ArrayLike, keywords: dict[str, Any], count: int) -> list[Result]:
    given, arrays = _split_keywords(keywords)
    settings = Settings.create(**given)
    runner = Runner(_blocks(image, arrays.get("channel_axis"), settings), arrays)
    block, *others = runner.blocks
    if others and count > 1:
        raise InputError(
            f"The image has {len(runner.blocks)} planes, and suggest takes one plane or volume; "
            "pick a channel, read one plane, or pass volume=True."
        )
    if others:
        from otsuvulture.pipeline.stack_result import StackResult

        answers = {each: result for each, _, result in runner.run_all(settings)}
        return [StackResult.of(answers)]
    if count == 1:
        return [runner.run(block, settings)]
    choices = runner.choices(block, settings, count)
    return [runner.run(block, settings, choice=each) for each in choices]
