"""The sizes at which figures are printed."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Size:
    """A printed size. ``stroke`` is the width in points of a line that is one pixel on screen."""

    width_in: float
    panel_in: float  # the height of a single panel, with its axis
    font_pt: float
    stroke: float
    height_in: float | None = None  # set only for a slide, which has a fixed height and a title

    @property
    def em_in(self) -> float:
        return self.font_pt / 72

    @property
    def small_pt(self) -> float:
        return max(7.0, 0.82 * self.font_pt)


SIZES = {
    "column": Size(3.5, 2.2, 8, 0.5),
    "double": Size(7.16, 2.9, 9, 0.6),
    "slide": Size(40 / 3, 6.0, 15, 1.2, height_in=7.5),
}
