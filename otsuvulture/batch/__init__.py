"""Many files: finding them, naming their masks, workers, the results table, and carrying on."""

from otsuvulture.batch.outputs import Extras
from otsuvulture.batch.rows import COLUMNS, Row
from otsuvulture.batch.run import SETTINGS_NAME, TABLE_NAME, run_batch
from otsuvulture.batch.summary import Summary

__all__ = ["COLUMNS", "SETTINGS_NAME", "TABLE_NAME", "Extras", "Row", "Summary", "run_batch"]
