"""A small pixel classifier, whose probability is thresholded like any other channel."""

from otsuvulture.classifier.features import ALIGNMENT, REACH, Features
from otsuvulture.classifier.fitting import Labelled, fit
from otsuvulture.classifier.model import Classifier
from otsuvulture.classifier.planes import COLOUR, GREY, Summary

__all__ = [
    "ALIGNMENT",
    "COLOUR",
    "GREY",
    "REACH",
    "Classifier",
    "Features",
    "Labelled",
    "Summary",
    "fit",
]
