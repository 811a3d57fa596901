"""The kind of the setting that holds a classifier."""

import os
from collections.abc import Mapping
from typing import TYPE_CHECKING, Any

from otsuvulture.errors import InputError
from otsuvulture.settings.kinds import Kind
from otsuvulture.settings.toml import read_toml

if TYPE_CHECKING:
    from otsuvulture.classifier import Classifier


class StoredClassifier(Kind):
    """A classifier's plain data, or the path of a settings file that holds it."""

    expected = "what tune gave, or the settings file that it wrote"

    def convert(self, value: Any) -> "Classifier":
        from otsuvulture.classifier import Classifier

        def held_by(table: Mapping[str, Any]) -> Classifier:
            if not isinstance(data := table.get("classifier"), Mapping):
                raise InputError("It holds no classifier; give it with --settings instead.")
            return Classifier.from_data(data)

        if isinstance(value, Classifier):
            return value
        if isinstance(value, Mapping):
            return Classifier.from_data(value)
        return read_toml(os.fsdecode(value), held_by)

    def spell(self, value: "Classifier") -> str:
        """Name a file after it. That converts back once the settings are saved under this name."""
        return f"classifier-{value.to_data()['checksum']}.toml"
