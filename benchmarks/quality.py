"""Mean Dice against people's true masks: ``python benchmarks/quality.py [PART...]``.

It needs the outside data, and `pip install doxapy` for the part "peers".
"""

import csv
import sys
from collections.abc import Iterator, Mapping

import cv2
import numpy as np
from examples import AUTO, all_examples
from fit_auto import fit
from peers import PEERS, peer
from truth import EITHER_POLARITY, SETS, Case, data_folder, read_set

import otsuvulture as ov
from otsuvulture.io import Raster, read_mask
from otsuvulture.metrics.overlap import score_mask
from otsuvulture.pipeline import Pipeline
from otsuvulture.samples import sample_names, sample_truth
from otsuvulture.selection.auto import rank

BLURS = (0, 1, 2, 4)
FOLDS = 4
GOOD, BAD = 0.85, 0.5


def with_preset(name: str, case: Case) -> ov.Result:
    """Run a set's preset. Where the polarity varies, it is told each image's."""
    preset, foreground = SETS[name], case.foreground if name in EITHER_POLARITY else None
    if preset == "vegetation" and case.image.ndim == 2:
        preset, foreground = "fluorescence", "dark"
    return ov.segment(case.image, preset=preset, foreground=foreground)


def table(columns: Mapping[str, Mapping[str, object]]) -> Iterator[str]:
    """Give a Markdown table with a row for each set."""
    titles = list(next(iter(columns.values())))
    yield f"| Set | {' | '.join(titles)} |"
    yield "|---" * (len(titles) + 1) + "|"
    for name, row in columns.items():
        cells = (f"{each:.3f}" if isinstance(each, float) else str(each) for each in row.values())
        yield f"| {name} | {' | '.join(cells)} |"


def presets() -> Iterator[str]:
    """Each set's preset, on all its images, on those held out, and on changed copies."""
    rows, warned = {}, []
    for name in SETS:
        cases = read_set(name)
        results = [with_preset(name, case) for case in cases]
        scores = np.array([c.dice(r.mask) for c, r in zip(cases, results, strict=True)])
        warned += zip(scores, (bool(result.warnings) for result in results), strict=True)
        rows[name] = {
            "Preset": f"`{SETS[name]}`",
            "All": scores.mean(),
            "Held out": scores[[case.is_held_out for case in cases]].mean(),
        }
        for title, change in (("Noisy", Case.noisy), ("Doubled", lambda case: case.resized(2))):
            copies = map(change, cases)
            rows[name][title] = np.mean([c.dice(with_preset(name, c).mask) for c in copies])
    yield from table(rows)
    yield from warnings_by_quality(warned)


def warnings_by_quality(warned: list[tuple[float, bool]]) -> Iterator[str]:
    """Say how many good and bad masks came with a warning."""
    good, bad = [w for s, w in warned if s > GOOD], [w for s, w in warned if s < BAD]
    yield f"\nMasks above {GOOD} that came with a warning: {sum(good)} of {len(good)}."
    yield f"Masks under {BAD} that came with one: {sum(bad)} of {len(bad)}.\n"


def auto() -> Iterator[str]:
    """``auto`` with rankings that never saw the image, or any of its set. It fits thirteen."""
    examples = all_examples()
    folds = {name: n % FOLDS for n, name in enumerate(dict.fromkeys(e.name for e in examples))}
    by_fold = [fit([e for e in examples if folds[e.name] != fold]) for fold in range(FOLDS)]
    rows, warned, worst = {}, [], []
    for name in SETS:
        stranger, scores = fit([e for e in examples if e.set != name]), []
        for case in read_set(name):
            pipeline = Pipeline(Raster(case.image))
            choices = rank([pipeline], AUTO, 3, ranking=by_fold[folds.get(case.name, 0)])
            choices += rank([pipeline], AUTO, 1, ranking=stranger)
            results = [pipeline.run(choice.applied(AUTO)) for choice in choices]
            first, *others, unseen = (case.dice(result.mask) for result in results)
            scores.append(
                (first, max([first, *others]), unseen, case.dice(with_preset(name, case).mask))
            )
            warned.append((first, bool(results[0].warnings + choices[0].warnings)))
            worst.append((round(first, 2), case.name))
        titles = "Cross-validated", "Best of three", "Set left out", "Its preset"
        rows[name] = dict(zip(titles, np.mean(scores, axis=0), strict=True))
    rows["**mean**"] = {title: np.mean([row[title] for row in rows.values()]) for title in titles}
    yield from table(rows)
    yield from warnings_by_quality(warned)
    yield "The worst: " + ", ".join(f"{name} {dice}" for dice, name in sorted(worst)[:20])


def cases() -> Iterator[str]:
    """The shipped ``auto`` on the drawn cases of the outside data, and on the samples."""
    folder = data_folder() / "cases"
    with (folder / "index.tsv").open() as index:
        listed = list(csv.DictReader(index, delimiter="\t"))
    rows = {}
    for case in (each for each in listed if each["flags"].count(" ") == 1):
        results = ov.suggest(ov.read_image(folder / case["image"], as_gray=False))
        truth, mask = read_mask(folder / case["truth"]), results[0].mask
        figure = {
            "dice": score_mask(mask, truth).dice,
            "near": near(mask, truth),
            "fraction": float(mask.mean()),
            "top3": max(score_mask(each.mask, truth).dice for each in results),
        }[case["measure"]]
        rows[case["image"]] = {
            "Measure": case["measure"],
            "Figure": figure,
            "Needs": case["need"],
            "Reading": results[0].reading,
        }
    for name in sample_names():
        result, path = (
            ov.segment(ov.read_image(ov.sample_path(name), as_gray=False), preset="auto"),
            sample_truth(name),
        )
        figure = (
            score_mask(result.mask, read_mask(path)).dice if path else float(result.mask.mean())
        )
        rows[name] = {
            "Measure": "dice" if path else "fraction",
            "Figure": figure,
            "Needs": "",
            "Reading": result.reading,
        }
    yield from table(rows)


def near(mask: np.ndarray, truth: np.ndarray) -> float:
    """Give the F-measure in which a pixel that is one step out still counts as right."""
    precision, recall = (
        score_mask(part, cv2.dilate(by.view(np.uint8), np.ones((3, 3)))).precision
        for part, by in ((mask, truth), (truth, mask))
    )
    return 2 * precision * recall / (precision + recall or 1)


def peers() -> Iterator[str]:
    """1D Otsu, and the peer and blur that suit each set best, all told each image's polarity."""
    rows = {}
    for name in SETS:
        cases = read_set(name)

        def mean(method: str, blur: float, cases: list[Case] = cases) -> float:
            masks = (peer(method, blur, c.foreground == "dark", c.image) for c in cases)
            return float(np.mean([c.dice(mask) for c, mask in zip(cases, masks, strict=True)]))

        scores = {(method, blur): mean(method, blur) for method in PEERS for blur in BLURS}
        method, blur = best = max(scores, key=scores.__getitem__)
        plain = [c.dice(ov.segment(c.image, foreground=c.foreground).mask) for c in cases]
        rows[name] = {
            "`plain`": np.mean(plain),
            "1D Otsu": scores["Otsu", 0],
            "Best peer": scores[best],
            "Which": method + (f", blur {blur}" if blur else ""),
        }
    yield from table(rows)


if __name__ == "__main__":
    parts = {part.__name__: part for part in (presets, auto, cases, peers)}
    for chosen in sys.argv[1:] or parts:
        print(*parts[chosen](), sep="\n", flush=True)
