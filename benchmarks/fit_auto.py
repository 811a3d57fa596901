"""Fit ``auto``'s ranking and write it into the package. It needs the outside data.

Any new fit flips some close choices, and with them users' masks. So the shipped weights stay for as
long as they choose as well as new ones on today's candidates; ``--anew`` replaces them anyway.
"""

import json
import sys
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from examples import Example, all_examples, fingerprint

from otsuvulture.selection.ranking import FILE, Ranking, shipped

# These were chosen by the cross-validation of quality.py.
NETWORKS, UNITS, STEPS, BATCH = 5, 24, 1200, 64
RATE, DECAY, JITTER = 0.01, 0.05, 0.2
ORDER, SHARPNESS = 0.5, 2.0
DRAWN_SHARE = 0.45
LEAST_GAIN = 0.002  # In mean Dice; the cross-validated mean moves by as much from fit to fit.


def fit(examples: Sequence[Example]) -> Ranking:
    """Fit several networks, and join them into one that gives their mean."""
    names = list(examples[0].trials.features[0])
    table = np.array([[f[name] for name in names] for e in examples for f in e.trials.features])
    blank = Ranking(names, table.mean(axis=0), table.std(axis=0) + 1e-3, np.empty(0), np.empty(0))
    most = max(len(each.dices) for each in examples)
    inputs = np.zeros((len(examples), most, len(names) + 1), np.float32)
    dices = np.full((len(examples), most), np.nan, np.float32)
    for number, each in enumerate(examples):
        inputs[number, : len(each.dices)] = blank.inputs(each.trials.features)
        dices[number, : len(each.dices)] = each.dices
    # Each real set weighs the same, whatever its size.
    sizes = Counter(each.set for each in examples)
    shares = {name: (1 - DRAWN_SHARE) / (len(sizes) - 1) for name in sizes} | {"drawn": DRAWN_SHARE}
    weights = np.array([shares[each.set] / sizes[each.set] for each in examples])
    layers = [train(inputs, dices, weights / weights.sum(), seed) for seed in range(NETWORKS)]
    bias = np.sum([output[-1] for _, output in layers])
    output = np.append(np.concatenate([output[:-1] for _, output in layers]), bias) / NETWORKS
    return replace(blank, hidden=np.hstack([hidden for hidden, _ in layers]), output=output)


def train(
    inputs: np.ndarray, dices: np.ndarray, weights: np.ndarray, seed: int
) -> list[np.ndarray]:
    """Learn by Adam to predict the Dice, and to put an image's best candidates first."""
    rng = np.random.default_rng(seed)
    layers = [
        rng.normal(0, 0.1, shape).astype("f4") for shape in ((inputs.shape[2], UNITS), UNITS + 1)
    ]
    moments = [[np.zeros_like(layer), np.zeros_like(layer)] for layer in layers]
    noise = JITTER * rng.standard_normal((16, BATCH, *inputs.shape[1:]), np.float32)
    noise[..., -1] = 0
    for step, batch in enumerate(rng.choice(len(inputs), (STEPS, BATCH), p=weights), start=1):
        x, dice = inputs[batch] + noise[step % 16], np.nan_to_num(dices[batch])
        is_there = np.isfinite(dices[batch])
        activity = (x @ layers[0]).clip(0)
        logits = activity @ layers[1][:-1] + layers[1][-1]
        odds = np.exp(SHARPNESS * (logits - logits.max(axis=1, keepdims=True))) * is_there + 1e-20
        chances = odds / odds.sum(axis=1, keepdims=True)
        regret = (chances * dice).sum(axis=1, keepdims=True) - dice
        error = (1 / (1 + np.exp(-logits)) - dice) / 16 + ORDER * SHARPNESS * chances * regret
        error = (error * is_there / BATCH).reshape(-1, 1)
        activity = activity.reshape(-1, UNITS)
        gradients = [
            x.reshape(len(error), -1).T @ (error * layers[1][:-1] * (activity > 0)),
            np.append(error.T @ activity, error.sum()),
        ]
        rate = RATE * (1 - step / STEPS)
        for layer, gradient, (mean, square) in zip(layers, gradients, moments, strict=True):
            mean += 0.1 * (gradient - mean)
            square += 0.01 * (gradient**2 - square)
            size = np.sqrt(square / (1 - 0.99**step)) + 1e-8
            layer -= rate * (mean / (1 - 0.9**step) / size + DECAY * layer)
    return layers


def mean_dice(ranking: Ranking, examples: Sequence[Example]) -> float:
    """Score a ranking's first choices, with the same weight for each set."""
    sizes = Counter(each.set for each in examples)
    chosen = [e.dices[ranking.expected_dice(e.trials.features).argmax()] for e in examples]
    return float(np.average(chosen, weights=[1 / sizes[each.set] for each in examples]))


def renewed(examples: Sequence[Example]) -> Ranking:
    """Give the shipped ranking, unless a new fit has other features or chooses better."""
    old, new = shipped(), fit(examples)
    if "--anew" in sys.argv or list(old.names) != list(new.names):
        return new
    return new if mean_dice(new, examples) > mean_dice(old, examples) + LEAST_GAIN else old


def write(ranking: Ranking) -> None:
    """Write the package's file, with a line for each field."""
    values = {
        name: each if name == "names" else np.vectorize(lambda v: float(f"{v:.4g}"))(each).tolist()
        for name, each in vars(ranking).items()
    }
    values["fitted_on"] = fingerprint()
    lines = (f'"{name}":{json.dumps(each, separators=(",", ":"))}' for name, each in values.items())
    FILE.write_text("{\n" + ",\n".join(lines) + "\n}\n", "utf-8")


if __name__ == "__main__":
    write(renewed(all_examples()))
