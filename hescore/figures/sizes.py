"""The sizes at which figures are printed."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Size:
    """A printed size. ``stroke`` is the points that stand for one pixel of the screen."""

    width_in: float
    panel_in: float  # the height of a lone panel with its axis
    font_pt: float
    stroke: float
    height_in: float | None = None  # a slide's is fixed, and it has no caption to carry the title

    @property
    def em_in(self) -> float:
        return self.font_pt / 72

    @property
    def small_pt(self) -> float:
        return max(7.0, 0.82 * self.font_pt)


SIZES = {
    "column": Size(3.5, 2.2, 8, 0.5),
    "double": Size(7.16, 2.9, 9, 0.6),
    "slide": Size(40 / 3, 6.0, 17, 1.3, height_in=7.5),
}
