"""``Settings``, and the one pipeline that the window, the commands and Python share."""

from otsuvulture.segmentation.objects import count_objects, measure_objects
from otsuvulture.segmentation.pipeline import finish, run_pipeline, run_pooled, segment
from otsuvulture.segmentation.problem import HIT, ThresholdProblem, relative_gap
from otsuvulture.segmentation.result import Result
from otsuvulture.segmentation.scene import Scene, build_scene
from otsuvulture.segmentation.settings import EXHAUSTIVE, OPTIONS, Settings
from otsuvulture.segmentation.solution import Answer, Solution, solve

__all__ = [
    "EXHAUSTIVE",
    "HIT",
    "OPTIONS",
    "Answer",
    "Result",
    "Scene",
    "Settings",
    "Solution",
    "ThresholdProblem",
    "build_scene",
    "count_objects",
    "finish",
    "measure_objects",
    "relative_gap",
    "run_pipeline",
    "run_pooled",
    "segment",
    "solve",
]
