"""What each rule of preprocessing earns: ``python benchmarks/ablation.py [RULE...]``.

Each rule of ``ablation_rules.py`` is switched off in turn, by swapping its function's code for an
edited copy. A first run notes where the copy would return something else, and only those images and
tests are run again. Results are cached by the code's content. It needs the outside data.
"""

import contextlib
import csv
import hashlib
import io
import pickle
import shelve
import sys
import tempfile
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from types import FrameType

import cv2
import numpy as np
import pytest
import tifffile
from ablation_rules import RULES, Rule
from quality import near
from truth import EITHER_POLARITY, SETS, Case, data_folder, read_set

import otsuvulture as ov
from otsuvulture.cli.main import main
from otsuvulture.metrics.matching import score_objects
from otsuvulture.metrics.overlap import score_mask

ROOT = Path(__file__).resolve().parents[1]
# No preset was made for these sets, so each gets one that scores well on it. The sets clouds,
# inclusions, lungs_xray and myelin are held out from all design.
MORE_SETS = {
    **dict.fromkeys(("bacteria", "leaf_lesions", "leaf_on_white", "worms"), "document"),
    **dict.fromkeys(("neurons", "superalloy"), "lines"),
    **dict.fromkeys(("infrared_targets", "steel_defects"), "fluorescence"),
}
EMBRYO = {"volume": True, "spacing": (1.75, 0.8, 0.8)}
TESTS = [
    str(ROOT / "tests/pipeline" / f"test_{name}.py")
    for name in ("hard_scenes", "presets", "hard_inputs", "volumes")
]
# A rule earns its place if a test or a case fails without it, or it adds this to a set's mean Dice.
MIN_GAIN = 0.005

Job = Callable[[], float]


def set_jobs() -> Iterator[tuple[tuple[str, str], Job]]:
    """Give, by set and image, what works out a Dice."""

    def dice(case: Case, preset: str, **settings: object) -> float:
        return case.dice(ov.segment(case.image, "exhaustive", preset=preset, **settings).mask)

    for name, preset in (SETS | MORE_SETS).items():
        for case in read_set(name):
            side = case.foreground if name in (*EITHER_POLARITY, "steel_defects") else None
            run = partial(dice, preset=preset, foreground=side)
            yield (name, case.name), partial(run, case)
            if name in SETS and case.is_held_out and preset != "vegetation":
                yield ("noisy copies", case.name), partial(run, case.noisy())
                yield ("doubled copies", case.name), partial(run, case.resized(2))


def volume_jobs() -> Iterator[tuple[tuple[str, str], Job]]:
    """Give what works out each z-stack's Dice, and its object F1, which specks of noise lower."""
    folder = data_folder() / "truth/embryo_3d"

    def score(name: str, is_counted: bool) -> float:
        image, truth = (tifffile.imread(folder / each / name) for each in ("images", "instances"))
        result = ov.segment(image, "exhaustive", preset="fluorescence", **EMBRYO)
        if is_counted:
            return score_objects(result.instances, truth).f1
        return score_mask(result.mask, truth > 0).dice

    for path in sorted((folder / "images").iterdir()):
        yield ("embryo_3d", path.stem), partial(score, path.name, False)
        yield ("embryo_3d, object F1", path.stem), partial(score, path.name, True)


def case_jobs() -> Iterator[tuple[tuple[str, str], Job]]:
    """Give what works out each drawn case's margin over its target, which is negative if short."""
    folder = data_folder() / "cases"

    def read(path: Path) -> np.ndarray:
        return tifffile.imread(path) if path.suffix == ".tif" else ov.read_image(path)

    def margin(case: dict[str, str]) -> float:
        image, truth, need = folder / case["image"], read(folder / case["truth"]), case["need"]
        if case["measure"] == "top3":
            results = ov.suggest(ov.read_image(image, as_gray=False))
            return max(score_mask(each.mask, truth > 0).dice for each in results) - float(need)
        with tempfile.TemporaryDirectory() as out, contextlib.redirect_stderr(io.StringIO()):
            if main(["segment", str(image), "-o", out, *case["flags"].split()]):
                return -1
            if case["measure"] == "objects":
                rows = Path(out, f"{image.stem}_objects.csv").read_bytes().splitlines()
                return float(need) - abs((len(rows) - 1) / truth.max() - 1)
            mask = read(next(Path(out).glob("*_mask.*"))) > 0
        if case["measure"] == "fraction":
            return float(need) - mask.mean()
        is_near = case["measure"] == "near"
        return (near(mask, truth > 0) if is_near else score_mask(mask, truth > 0).dice) - float(
            need
        )

    with (folder / "index.tsv").open() as index:
        for case in csv.DictReader(index, delimiter="\t"):
            yield ("cases", Path(case["image"]).stem), partial(margin, case)


@contextlib.contextmanager
def watching(rules: Sequence[Rule]) -> Iterator[set[str]]:
    """Collect the rules without which a call of their function would return something else."""
    fired: set[str] = set()
    watched, arguments = defaultdict(list), []
    for rule in rules:
        watched[rule.function.__code__].append(rule)

    def on_event(frame: FrameType, event: str, result: object) -> None:
        if event == "call" and frame.f_code in watched:
            arguments.append(dict(frame.f_locals))
        elif event == "return" and frame.f_code in watched:
            given, expected = arguments.pop(), None
            for rule in (each for each in watched[frame.f_code] if each.name not in fired):
                expected = expected or pickle.dumps(result)
                with contextlib.suppress(Exception):
                    if not rule.is_in_place and pickle.dumps(rule.edited(**given)) == expected:
                        continue
                fired.add(rule.name)

    sys.setprofile(on_event)
    try:
        yield fired
    finally:
        sys.setprofile(None)


@dataclass(eq=False)
class Tests:
    """A pytest plugin that notes which tests fail, and which ``rules`` fire in each."""

    rules: Sequence[Rule] = ()
    only: Sequence[str] | None = None
    fired: dict[str, set[str]] = field(default_factory=dict)
    failed: list[str] = field(default_factory=list)

    def run(self) -> "Tests":
        """Run the tests on drawn images, up to the first failure."""
        with contextlib.redirect_stdout(io.StringIO()):
            pytest.main([*TESTS, "-x", "--tb=no", "-k", "not peoples_masks"], [self])
        return self

    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        items[:] = [each for each in items if self.only is None or each.name in self.only]

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_call(self, item: pytest.Item) -> Iterator[None]:
        with watching(self.rules) if self.rules else contextlib.nullcontext(set()) as fired:
            self.fired[item.name] = fired
            return (yield)

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        self.failed += [report.location[2].partition("[")[0]] * report.failed


class Ablation:
    """The scores with every rule on, and what each rule's absence does to them."""

    def __init__(self, cache: shelve.Shelf) -> None:
        self.cache, self.jobs = cache, dict([*case_jobs(), *set_jobs(), *volume_jobs()])
        self.scores, self.fired = self.cached("all on", self.first_run)
        self.fired_in_tests = self.cached("all tests", self.first_tests)

    def cached(self, key: str, compute: Callable[[], object]) -> object:
        if key not in self.cache:
            self.cache[key] = compute()
            self.cache.sync()
        return self.cache[key]

    def first_run(self) -> tuple[dict, dict]:
        scores, fired = {}, {}
        for key, job in self.jobs.items():
            with watching(RULES) as fired[key]:
                scores[key] = job()
        return scores, fired

    def first_tests(self) -> dict[str, set[str]]:
        tests = Tests(RULES).run()
        assert tests.fired, "No test ran."
        assert not tests.failed, f"{tests.failed} fails with every rule on."
        return tests.fired

    def failing_tests(self, rule: Rule) -> list[str]:
        """Name the first test that fails without a rule, if any does."""
        only = [name for name, fired in self.fired_in_tests.items() if rule.name in fired]
        with rule.switched_off():
            return self.cached(f"tests {rule.name}", lambda: Tests(only=only).run().failed)

    def scores_without(self, rule: Rule) -> dict[tuple[str, str], float]:
        """Score again the images on which a rule fires."""
        jobs = {key: job for key, job in self.jobs.items() if rule.name in self.fired[key]}
        with rule.switched_off():
            return self.cached(f"scores {rule.name}", lambda: {k: job() for k, job in jobs.items()})

    def row(self, rule: Rule) -> str:
        """Give a rule's line of the table."""
        without, gains = self.scores | self.scores_without(rule), defaultdict(list)
        for key, score in self.scores.items():
            gains[key[0]].append(score - without[key])
        del gains["cases"]
        means = {name: float(np.mean(each)) for name, each in gains.items()}
        best, mean = max(means, key=means.__getitem__), np.mean([*means.values()])
        broken = [f"`{k[1]}`" for k, score in self.scores.items() if score >= 0 > without[k]]
        failing = broken[:1] or [name[5:].replace("_", " ") for name in self.failing_tests(rule)]
        earns = failing or means[best] >= MIN_GAIN
        cells = (
            rule.name if earns else f"{rule.name} (**earns nothing**)",
            sum(map(np.count_nonzero, gains.values())),
            f"{mean:+.4f}",
            f"{means[best]:+.3f} {best}" if means[best] >= 0.0005 else "",
            "".join(failing),
        )
        return f"| {' | '.join(map(str, cells))} |"


def cache_file() -> str:
    """Name a file after all that the results depend on."""
    folders = (ROOT / name for name in ("otsuvulture", "benchmarks", "tests/pipeline"))
    files = sorted(p for each in folders for p in each.rglob("*") if p.suffix in (".py", ".json"))
    content = b"".join(map(Path.read_bytes, files)) + bytes(data_folder())
    (folder := ROOT / "build/ablation").mkdir(parents=True, exist_ok=True)
    return str(folder / hashlib.sha256(content).hexdigest()[:16])


if __name__ == "__main__":
    if unknown := set(sys.argv[1:]) - {rule.name for rule in RULES}:
        sys.exit(f"No such rule: {', '.join(unknown)}; see ablation_rules.py.")
    cv2.setNumThreads(1)  # Only this thread's calls are watched.
    with shelve.open(cache_file()) as stored:
        ablation = Ablation(stored)
        print("| Rule | Images changed | Mean gain | Greatest gain | Fails without it |")
        print("|---" * 5 + "|")
        for chosen in (rule for rule in RULES if rule.name in sys.argv[1:] or not sys.argv[1:]):
            print(ablation.row(chosen), flush=True)
