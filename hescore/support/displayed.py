"""What lets a result show itself in a notebook.

Results lie below the figures that are made of them. So, as pandas does with its plotting backend,
they know their renderer only by name, and it is loaded when one is first shown.
"""

import functools
from collections.abc import Callable, Sequence
from importlib import import_module
from typing import TYPE_CHECKING, Any, ParamSpec, TypeVar

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure

_BACKEND = "hescore.reports.notebook"

_Arguments = ParamSpec("_Arguments")
_Result = TypeVar("_Result")


class Displayed:
    """A result with `plot` and an HTML display. Both show what `figures.describing` says of it."""

    def plot(
        self,
        ax: "Axes | Sequence[Axes] | None" = None,
        *,
        figure: str = "",
        size: str = "double",
        **edits: Any,
    ) -> "Figure":
        """The result's main figure, or the one named ``figure``, as it is exported.

        ``size`` is ``column``, ``double`` or ``slide``. With ``ax``, it is drawn there instead, in
        your own style; a figure of several panels takes one Axes for each, or divides one.
        ``edits`` are ``title``, ``labels``, ``ranges``, ``hidden``, ``names``, ``colors`` and
        ``legend``, as in ``plot(ranges={"x": (0, 20)}, hidden=["Threshold"])``.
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
    signal = getattr(origin, "signal", origin)
    object.__setattr__(result, "_origin", origin)
    object.__setattr__(result, "_source", (signal.label, signal.synthetic))
    return result


def origin_of(result: object) -> Any:
    """Return the origin that `with_origin` gave a result, or None."""
    return getattr(result, "_origin", None)


def names_its_signal(compute: Callable[_Arguments, _Result]) -> Callable[_Arguments, _Result]:
    """For a function of a signal whose result forgets it, so that its figures can name it."""

    @functools.wraps(compute)
    def named(*arguments: _Arguments.args, **options: _Arguments.kwargs) -> _Result:
        result = compute(*arguments, **options)
        signal: Any = arguments[0] if arguments else options["signal"]
        for each in result if isinstance(result, list) else [result]:
            object.__setattr__(each, "_source", (signal.label, signal.synthetic))
        return result

    return named


def source_of(result: Any) -> tuple[str, bool]:
    """The name of the data behind a result, if it is known, and whether that is synthetic."""
    data = result.simulation.signal if hasattr(result, "simulation") else result
    own = getattr(data, "label", ""), getattr(data, "synthetic", False)
    return getattr(result, "_source", own)
