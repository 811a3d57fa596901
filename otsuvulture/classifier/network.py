"""A perceptron with one hidden layer and logistic outputs, and its fit by Adam."""

from dataclasses import dataclass

import numpy as np

from otsuvulture.errors import Cancel, stop_if_cancelled

HIDDEN = 32

# All are chosen on the design sets of benchmarks/classifier.py.
_BATCH, _RATE, _DECAY, _INPUT_NOISE = 256, 0.01, 1e-3, 0.15
_ROUND = 100  # After so many steps, the samples that are still wrong are drawn more often.
_LEAST_SPREAD = 0.2  # A feature that hardly varies in the examples is not magnified.

_SERIAL_PRODUCT = 1 << 18  # OpenBLAS does so many multiplications without its threads.
_ROWS = 256


def product(rows: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """Multiply two matrices in small blocks, so that no rounding depends on the number of threads.

    A probability that is off by one level can move a threshold on a flat optimum.
    """
    step = max(1, min(_ROWS, _SERIAL_PRODUCT // max(weights.size, 1)) // 16) * 16
    whole = len(rows) // step
    found = np.empty((len(rows), weights.shape[1]), np.result_type(rows, weights))
    blocks, into = (a[: whole * step].reshape(whole, step, a.shape[1]) for a in (rows, found))
    np.matmul(blocks, weights, out=into)
    found[whole * step :] = rows[whole * step :] @ weights
    return found


@dataclass(frozen=True, eq=False)
class Network:
    """The weights: (features, hidden), (hidden,), (hidden, outputs) and (outputs,)."""

    first: np.ndarray
    first_bias: np.ndarray
    second: np.ndarray
    second_bias: np.ndarray

    @property
    def outputs(self) -> int:
        """How many probabilities it gives."""
        return len(self.second_bias)

    def from_sums(self, sums: np.ndarray) -> np.ndarray:
        """Finish from the hidden layer's (pixels, hidden) sums, which become its activations."""
        logits = product(np.maximum(sums, 0, out=sums), self.second) + self.second_bias
        return np.asarray(0.5 + 0.5 * np.tanh(0.5 * logits))

    def __call__(self, features: np.ndarray) -> np.ndarray:
        """Give (pixels, outputs) probabilities."""
        return self.from_sums(features @ self.first + self.first_bias)


def fit_network(
    features: np.ndarray,
    targets: np.ndarray,
    weights: np.ndarray,
    damping: np.ndarray,
    steps: int,
    rng: np.random.Generator,
    cancel: Cancel | None = None,
) -> Network:
    """Minimise the cross-entropy of (pixels, outputs) ``targets``, with ``weights`` alike.

    A feature with more ``damping`` needs larger weights, and so more evidence, to be used.
    """
    mean, spread = features.mean(axis=0), (features.std(axis=0) + _LEAST_SPREAD) * damping
    inputs = ((features - mean) / spread).astype(np.float32)
    shapes = (inputs.shape[1], HIDDEN), (HIDDEN,), (HIDDEN, targets.shape[1]), targets.shape[1:]
    ends = np.cumsum([np.prod(each) for each in shapes])
    values, gradient, momentum, power = np.zeros((4, ends[-1]), np.float32)
    network, slopes = (
        Network(*map(np.reshape, np.split(each, ends[:-1]), shapes)) for each in (values, gradient)
    )
    for layer in (network.first, network.second):
        layer[:] = rng.standard_normal(layer.shape) / np.sqrt(len(layer))
    noise = _INPUT_NOISE * rng.standard_normal((8 * _BATCH, inputs.shape[1]), np.float32)
    weights = weights / weights[:, 0].sum()
    for step in range(steps):
        if step % _ROUND == 0:
            stop_if_cancelled(cancel)
            # Importance sampling: the weights undo it, so only the gradient's noise changes.
            errors = weights * np.sqrt(abs(network(inputs) - targets) + 1e-6)
            chances = 0.8 * errors.sum(axis=1) / errors.sum() + 0.2 * weights[:, 0]
            batches = rng.choice(len(inputs), (_ROUND, _BATCH), p=chances / chances.sum())
            shares = (weights / (_BATCH * chances[:, None] + 1e-30)).astype(np.float32)
        batch, first = batches[step % _ROUND], rng.integers(len(noise) - _BATCH)
        given = inputs[batch] + noise[first : first + _BATCH]
        hidden = given @ network.first + network.first_bias
        wrong = (network.from_sums(hidden) - targets[batch]) * shares[batch]
        back = np.dot(wrong, network.second.T) * (hidden > 0)
        slopes.first[:] = given.T @ back + _DECAY * network.first
        slopes.second[:] = hidden.T @ wrong + _DECAY * network.second
        slopes.first_bias[:], slopes.second_bias[:] = back.sum(axis=0), wrong.sum(axis=0)
        momentum += 0.1 * (gradient - momentum)
        power += 0.01 * (gradient * gradient - power)
        rate = _RATE * min(1, (step + 1) / 20, 2 - 2 * step / steps)
        values -= rate * (1 - 0.99 ** (step + 1)) ** 0.5 * momentum / (np.sqrt(power) + 1e-8)
        values[abs(values) < 1e-12] = 0  # Denormal numbers are very slow.
    scaled = network.first / spread[:, None]
    found = scaled, network.first_bias - mean @ scaled, network.second, network.second_bias
    return Network(*(each.astype(np.float16).astype(np.float32) for each in found))
