"""A fitted classifier, and the plain data that stores it."""

import base64
import json
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, cached_property
from typing import Any

import numpy as np

from otsuvulture.classifier.features import Bank, Features, run_networks
from otsuvulture.classifier.network import HIDDEN, Network
from otsuvulture.classifier.planes import COLOUR, GREY, describe
from otsuvulture.errors import Cancel, InputError

VERSION = 1
"""Of the features and the stored form."""

_STORED = np.dtype("<f2")


@dataclass(frozen=True, repr=False)
class Classifier:
    """Gives each pixel's probability of being object, and perhaps of being an object's border."""

    channels: tuple[str, ...]
    """``GREY``, ``COLOUR``, or the names of an image's own channels."""
    is_volume: bool
    has_borders: bool
    stages: int
    """How many networks follow each other."""
    weights: bytes

    @classmethod
    def of(
        cls, networks: list[Network], channels: tuple[str, ...], is_volume: bool
    ) -> "Classifier":
        """Store fitted networks."""
        parts = (each.astype(_STORED).tobytes() for n in networks for each in vars(n).values())
        return cls(channels, is_volume, networks[0].outputs > 1, len(networks), b"".join(parts))

    @classmethod
    def from_data(cls, data: Mapping[str, Any]) -> "Classifier":
        """Read and check what ``to_data`` gave."""
        if type(version := data.get("version")) is int and version > VERSION:
            raise InputError(
                f"This release reads classifiers of version {VERSION}, not {version}; "
                "update OtsuVulture."
            )
        try:
            found = cls(
                tuple(map(str, data["channels"])),
                bool(data["volume"]),
                bool(data["borders"]),
                int(data["stages"]),
                base64.b64decode(data["weights"], validate=True),
            )
            if found.to_data() == {**data, "channels": list(data["channels"])} and found.networks:
                return found
        except (KeyError, TypeError, ValueError, OverflowError):
            pass
        raise InputError("The classifier is damaged; restore it from a copy, or tune again.")

    def to_data(self) -> dict[str, Any]:
        """Give data for JSON or TOML. The weights are little-endian float16, in base64."""
        data = {
            "version": VERSION,
            "channels": list(self.channels),
            "volume": self.is_volume,
            "borders": self.has_borders,
            "stages": self.stages,
            "weights": base64.b64encode(self.weights).decode(),
        }
        return data | {"checksum": f"{zlib.crc32(json.dumps(data).encode()):08x}"}

    @property
    def needs_all_channels(self) -> bool:
        """Whether it looks at an image's own channels together, and not at grey or colour."""
        return self.channels not in (GREY, COLOUR)

    @cached_property
    def networks(self) -> list[Network]:
        """The stages. Weights that do not fit the features are a ``ValueError``."""
        values, found = np.frombuffer(self.weights, _STORED).astype(np.float32), []
        outputs = 1 + self.has_borders
        own, context = _feature_counts(self.channels, self.is_volume)
        for stage in range(self.stages):
            inputs = own + context * outputs * bool(stage)
            shapes = (inputs, HIDDEN), (HIDDEN,), (HIDDEN, outputs), (outputs,)
            *parts, values = np.split(values, np.cumsum([np.prod(each) for each in shapes]))
            found.append(Network(*map(np.reshape, parts, shapes)))
        if len(values) or not np.isfinite(np.frombuffer(self.weights, _STORED)).all():
            raise ValueError("The weights do not fit the features.")
        return found

    def predict(self, features: Features, cancel: Cancel | None = None) -> np.ndarray:
        """Give probabilities from 0 to 255: at ``[0]`` the object's, at ``[1]`` any border's.

        A left-out pixel's are 0. One that was learnt on planes takes a volume's one by one.
        """
        if features.channels != self.channels:
            raise InputError(
                f"The classifier needs {describe(self.channels)}, but the image has "
                f"{describe(features.channels)}; tune again on images like this one."
            )
        if self.is_volume and not features.is_volume:
            raise InputError("The classifier was learnt on volumes; give a z-stack, with 'volume'.")
        found = np.empty((1 + self.has_borders, *features.planes.voxels.shape[:3]), np.uint8)
        for depth in range(found.shape[1]):
            bank = features.bank(depth, is_alone=not self.is_volume)
            found[:, depth] = run_networks(self.networks, bank, cancel)
        found = found.reshape(-1, *features.shape)
        return found if features.valid is None else found * features.valid

    def __repr__(self) -> str:
        return f"<classifier {self.to_data()['checksum']} for {describe(self.channels)}>"


@cache
def _feature_counts(channels: tuple[str, ...], is_volume: bool) -> tuple[int, int]:
    """Count an image's own features, and those of one earlier output."""
    sides = (1,) * (2 + is_volume)
    own = Features(np.zeros((*sides, len(channels))), channels, spacing=sides).bank()
    return own.columns.shape[1], Bank.of_context(np.zeros((1, 1, 1), np.uint8)).columns.shape[1]
