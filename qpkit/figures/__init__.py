"""The course's pictures, recorded as scenes and painted by matplotlib."""

from qpkit.figures.canvas import Canvas, Panel
from qpkit.figures.pen import Pen
from qpkit.figures.profile import performance_profile
from qpkit.figures.still import Picture, subplots
from qpkit.figures.styles import style

__all__ = ["Canvas", "Panel", "Pen", "Picture", "performance_profile", "style", "subplots"]
