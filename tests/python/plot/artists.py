"""Reading a picture back."""

import io
from xml.etree import ElementTree

import matplotlib
import numpy as np

AWKWARD = ["$x_1$ & $\\oops{", "_first <b>", "Δήμος Москва", "の"]


def artist(ax, label):
    (found,) = (child for child in ax.get_children() if str(child.get_label()).startswith(label))
    return found


def band(ax, label):
    """The lower and the upper edge of a filled band, by increasing abscissa."""
    x, y = artist(ax, label).get_paths()[0].vertices.T
    return np.transpose([(y[x == value].min(), y[x == value].max()) for value in np.unique(x)])


def written_text(figure):
    """The text of the figure as an SVG file has it. TeX would be split into single glyphs."""
    file = io.BytesIO()
    with matplotlib.rc_context({"svg.fonttype": "none"}):
        figure.savefig(file, format="svg")
    return [node.text or "" for node in ElementTree.fromstring(file.getvalue()).findall(".//{*}text")]
