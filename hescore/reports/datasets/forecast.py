"""How good is the generator's forecast, and does it belong to the generator's real output?"""

from dataclasses import replace

import numpy as np
import pandas as pd

from hescore.figures.blocks import Answer, Caveat
from hescore.figures.charts import Axis, Band, Chart, Line, Panel, Values
from hescore.model.forecast import GENERATING, Forecast
from hescore.reports.datasets.charts import SHARE_AXIS
from hescore.reports.datasets.previews import signal_zone
from hescore.reports.report import Report, Source
from hescore.reports.request import Request
from hescore.simulation.settings import Sources
from hescore.study.forecast_errors import ForecastErrors


def forecast_report(request: Request) -> Report:
    """Set the chosen forecast against its outcome. Without a forecast, the report is empty."""
    if (forecast := request.resources.datasets.forecast(request.options(Sources))) is None:
        return Report({})
    errors = ForecastErrors.of(forecast, signal_zone(request))
    if not errors.hours:
        return Report({"forecast-answer": _no_shared_hours(forecast)})
    return Report(
        {
            "forecast-answer": _answer(forecast, errors),
            "forecast-week": _week_chart(forecast, errors),
            "forecast-spread": _spread_chart(forecast, errors),
        },
        source=Source(
            f"{forecast.outcome.label}; forecast: {forecast.issued.label}",
            forecast.outcome.synthetic or forecast.issued.synthetic,
        ),
    )


def _no_shared_hours(forecast: Forecast) -> Answer:
    issued, outcome = forecast.issued, forecast.outcome
    return Answer(
        "The forecast and the real output share no hours, so the forecast's error is unknown.",
        f"“{issued.label}” holds {issued.summary}. “{outcome.label}” holds {outcome.summary}.",
        detail="Offers then assume that the output may be anything from 0 to twice the forecast. "
        "Give a forecast that also covers some past days of the real output.",
    )


def _answer(forecast: Forecast, errors: ForecastErrors) -> Answer:
    short = f"It never expects the generator to reach {GENERATING:.0%} of its rating."
    if errors.short_share is not None:
        short = (
            f"The output falls short of it in {errors.short_share:.0%} of the hours in which the "
            "generator is expected to run."
        )
    return Answer(
        f"The forecast is off by {errors.mean_absolute:.1%} of the rating on average.",
        short,
        detail=f"This compares {forecast.label} with “{forecast.outcome.label}”, over the "
        f"{errors.hours:,} hours that they share.",
        caveats=[] if forecast.is_previous_day else _faults(errors),
    )


def _faults(errors: ForecastErrors) -> list[Caveat]:
    """Name what suggests that the two files do not belong together."""
    faults = []
    if errors.is_unrelated:
        faults.append(
            "The forecast hardly tells good days from bad ones. Check that it is for the same "
            "plant and the same year as the output."
        )
    if late_h := errors.late_h:
        hours = "1 hour" if abs(late_h) == 1 else f"{abs(late_h)} hours"
        faults.append(
            f"The forecast fits better when it is moved {hours} "
            f"{'earlier' if late_h > 0 else 'later'}. Check the time zone of both files, and "
            "whether their times mark the start or the end of an hour."
        )
    if errors.has_wrong_scale:
        issued, outcome = errors.means
        faults.append(
            f"The forecast averages {issued:.1%} of the rating, but the output averages "
            f"{outcome:.1%}. Check that both files are scaled by the same rating."
        )
    return [Caveat(words, warns=True) for words in faults]


def _output_name(forecast: Forecast) -> str:
    return "Synthetic output" if forecast.outcome.synthetic else "Real output"


def _forecast_name(forecast: Forecast) -> str:
    return "Synthetic forecast" if forecast.issued.synthetic else "Forecast"


def _week_chart(forecast: Forecast, errors: ForecastErrors) -> Chart:
    week, start = errors.typical_week(), forecast.issued.start
    hours = np.arange(week.start, week.stop)
    x: Values = 1 + hours / 24
    axis = Axis("Day of the year")
    if start is not None:
        x = pd.DatetimeIndex(start + pd.to_timedelta(hours, unit="h")).tz_localize(None).to_numpy()
        axis = Axis(f"Time in {start.tz}", dates=True)
    lines = [
        Line(_output_name(forecast), x, errors.outcome[week], "ink", width=1.4),
        Line(_forecast_name(forecast), x, errors.issued[week], "primary", dash="dash", width=1.6),
    ]
    return Chart("A week with a typical error", axis, [Panel(SHARE_AXIS, lines)])


def _spread_chart(forecast: Forecast, errors: ForecastErrors) -> Chart:
    spread = errors.spread()
    x, (low, median, high) = spread.index.to_numpy(), spread.to_numpy().T
    marks = (
        Band("Middle 80%", x, low, high, "primary"),
        Line("Median", x, median, "primary", markers=True),
        Line("A perfect forecast", [0, 1], [0, 1], "muted", dash="dot", width=1.2),
    )
    across = replace(SHARE_AXIS, label=f"{_forecast_name(forecast)} (share of the rating)")
    up = replace(SHARE_AXIS, label=f"{_output_name(forecast)} (share)")
    return Chart("The output that followed each forecast", across, [Panel(up, marks)])
