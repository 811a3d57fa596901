"""The pipeline's inner stages on bare arrays."""

from otsuvulture.io.arrays import to_image
from otsuvulture.io.image import ArraySource
from otsuvulture.pipeline import Pipeline, Pool


def raster(array, channel=None, channel_axis=None):
    image, channel = to_image(array, channel, channel_axis)
    source = ArraySource(image)
    return source.raster(*source.planes(channel))


def preprocessed(array, settings):
    return Pipeline(raster(array)).preprocessed(settings)


def run_pipeline(array, settings, **options):
    return Pipeline(raster(array)).run(settings, **options)


def run_pooled(arrays, settings):
    images = [raster(array) for array in arrays]
    report = Pool(lambda: map(Pipeline, images)).report(settings)
    return [Pipeline(image).run(settings, report) for image in images]
