"""The winning shape of a search, drawn above the plots of its trials."""

import tempfile
from pathlib import Path

from matplotlib.figure import Figure
from matplotlib.image import imread

from fsi_sail.results.result import Result
from fsi_sail.view.plots.picture import write_picture
from fsi_sail.view.scene.staging import stage_result

_LEAST_WIDTH = 9.0  # Guessed: inches; any narrower, and the picture's words cannot be read.


def with_flying_shape(figure: Figure, result: Result) -> Figure:
    """Make room at the top of `figure`, and put the picture of `result` there."""
    stage = stage_result(result)
    with tempfile.TemporaryDirectory(prefix="fsi-sail-") as folder:
        image = imread(write_picture(stage, stage.look(), Path(folder, "shape.png")))
    width, plots = max(figure.get_figwidth(), _LEAST_WIDTH), figure.get_figheight()
    height = plots + width * image.shape[0] / image.shape[1]
    figure.set_size_inches(width, height)
    figure.suptitle("")  # The picture has the title.
    figure.set_layout_engine("constrained", rect=(0, 0, 1, plots / height))
    panel = figure.add_axes((0, plots / height, 1, 1 - plots / height), label="flying shape")
    panel.imshow(image)
    panel.set_axis_off()
    return figure
