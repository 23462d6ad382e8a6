"""What lets a result show itself in a notebook.

Reports are built on results, so a result cannot import its report. As pandas does with its plotting
backend, a result knows its renderer only by name, and loads it when the result is first shown.
"""

from collections.abc import Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any, TypeVar

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_BACKEND = "hescore.reports.notebook"

_Result = TypeVar("_Result")


class Displayed:
    """A result with `plot` and an HTML display, which both show the result's report."""

    def plot(
        self,
        ax: "Axes | Sequence[Axes] | None" = None,
        *,
        figure: str = "",
        size: str = "double",
        **edits: Any,
    ) -> "Figure":
        """Draw the result's main figure, or another of its figures, as it would be exported.

        Parameters
        ----------
        ax : Axes or sequence of Axes, optional
            Draw here, in your own style. A figure of several panels takes one Axes for each panel,
            or divides a single one.
        figure : str, optional
            The figure's name. The result's display lists the names.
        size : {"column", "double", "slide"}, default "double"
            The printed size: one or two journal columns, or a slide.
        **edits
            ``title``, ``labels``, ``ranges``, ``hidden``, ``names``, ``colors`` and ``legend``, as
            in ``plot(ranges={"x": (0, 20)}, hidden=["Threshold"])``.

        Returns
        -------
        matplotlib.figure.Figure
        """
        drawn: Figure = import_module(_BACKEND).plot(self, ax, figure, size, edits)
        return drawn

    def _repr_html_(self) -> str:
        return str(import_module(_BACKEND).to_html(self))

    def __getstate__(self) -> dict[str, Any]:
        # The origin holds the whole signal, which would make a small result large to pickle.
        return {name: value for name, value in vars(self).items() if name != "_origin"}


def with_origin(result: _Result, origin: Any) -> _Result:
    """Let a result remember where it came from, so that its display can give signal and caveats.

    The origin is a signal, or something that holds one as ``signal``, usually a simulation.
    """
    object.__setattr__(result, "_origin", origin)
    object.__setattr__(result, "_source", _stamp(origin))
    return result


def origin_of(result: object) -> Any:
    """Return the origin that `with_origin` gave a result, or None."""
    return getattr(result, "_origin", None)


def source_of(result: Any) -> tuple[str, bool]:
    """Name the data behind a result, if that is known, and say whether it is synthetic."""
    return getattr(result, "_source", None) or _stamp(getattr(result, "simulation", result))


def synthetic_profiles(*simulations: Any) -> tuple[str, ...]:
    """Return the labels of the synthetic availability profiles that some simulations run on."""
    profiles = (getattr(run, f"{a}_profile", None) for run in simulations for a in ("gen", "load"))
    # A synthetic forecast needs no mention of its own beside a synthetic outcome.
    forecasts = filter(None, (getattr(run, "gen_forecast", None) for run in simulations))
    issued = (each.issued for each in forecasts if not each.outcome.synthetic)
    return tuple(dict.fromkeys(p.label for p in (*profiles, *issued) if p and p.synthetic))


def stamp_of(label: str, synthetic: bool, profiles: Sequence[str]) -> tuple[str, bool]:
    """Add synthetic profiles to a signal's label, and say whether any of the data is synthetic."""
    return (
        (f"{label}; availability: {', '.join(profiles)}", True) if profiles else (label, synthetic)
    )


def _stamp(origin: Any) -> tuple[str, bool]:
    data = getattr(origin, "signal", origin)
    label, synthetic = getattr(data, "label", ""), getattr(data, "synthetic", False)
    return stamp_of(label, synthetic, synthetic_profiles(origin))
