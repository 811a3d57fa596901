"""The stages that one image goes through. ``runner`` takes a source's images through them."""

from otsuvulture.pipeline.pool import Pool
from otsuvulture.pipeline.result import Result
from otsuvulture.pipeline.stages import Pipeline

__all__ = ["Pipeline", "Pool", "Result"]
