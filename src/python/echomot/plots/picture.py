"""The class of the figures. Importing it imports Matplotlib."""

import io

from matplotlib.figure import Figure


class Picture(Figure):
    """A figure that needs no display, that pyplot does not keep, and that a notebook shows."""

    def _repr_png_(self) -> bytes:
        image = io.BytesIO()
        self.savefig(image, format="png", dpi=100)
        return image.getvalue()
