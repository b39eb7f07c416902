"""The course's pictures, in matplotlib alone: data in, picture out."""

from qpkit.figures._canvas import Canvas, Panel
from qpkit.figures._charts import performance_profile
from qpkit.figures._pen import Pen
from qpkit.figures._still import Picture, subplots
from qpkit.figures._styles import style

__all__ = ["Canvas", "Panel", "Pen", "Picture", "performance_profile", "style", "subplots"]
