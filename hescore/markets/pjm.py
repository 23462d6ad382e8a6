"""PJM's regulation market since October 2025, as far as its rules are public."""

from hescore.markets.market import RUNNING, Market
from hescore.markets.pay import BY_FIVE_MINUTES
from hescore.markets.scores.pjm import REDESIGN, standing
from hescore.model.signal import Signal


def _caveats(signal: Signal) -> tuple[str, ...]:
    if signal.synthetic:
        age = "is synthetic"
    elif signal.start is None:
        age = "has no dates"
    elif signal.start.tz_localize(None) < REDESIGN.tz_localize(None):
        age = "is from before October 2025"
    else:
        return ()
    return (f"The signal {age}; PJM's signal today is not RegD, and may allow a far smaller bid.",)


PJM = Market(
    "pjm",
    "PJM today",
    summary=(
        "One offer for both directions, by the half-hour, in steps of 0.1 MW.",
        "The offer and the basepoint together must fit within the plant's ratings.",
        "Every 5 minutes is scored and paid, and earns nothing under 0.25. A mean under 0.40 over "
        "100 hours disqualifies.",
        "The basepoint is assumed to move on 35 minutes' notice. No lost-opportunity credit is "
        "counted.",
        "These rules are rebuilt from public descriptions, and are not official.",
    ),
    defaults=RUNNING | {"score": "pjm-2025", "score-basis": "5", "notice": 35.0},
    caveats=_caveats,
    operator="PJM",
    standing=standing,
    judges_parts=True,
    smallest_offer_mw=0.1,
    pay=BY_FIVE_MINUTES,
)
