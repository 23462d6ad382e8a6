"""PJM's regulation market since October 2025, as far as its rules are public."""

from hescore.markets.market import RUNNING, Market
from hescore.markets.pay import BY_FIVE_MINUTES
from hescore.markets.scores.pjm import REDESIGN, standing
from hescore.model.signal import Signal


def _caveats(signal: Signal) -> tuple[str, ...]:
    """Warn about a signal that may differ from the signal that PJM sends today."""
    if signal.synthetic:
        doubt = "is synthetic"
    elif signal.start is None:
        doubt = "has no dates"
    elif signal.start.tz_localize(None) < REDESIGN.tz_localize(None):
        doubt = "is from before October 2025"
    else:
        return ()
    return (
        f"The signal {doubt}. PJM's signal today is not RegD, and may allow a far smaller bid.",
    )


PJM = Market(
    "pjm",
    "PJM today",
    summary=(
        "One offer covers both directions for a half-hour, in steps of 0.1 MW.",
        "The offer and the basepoint together must fit within the plant's ratings.",
        "Every 5 minutes is scored and paid on its own, and earns nothing if it scores under 0.25. "
        "A mean score under 0.40 over 100 hours disqualifies the plant.",
        "The plant is assumed to give 35 minutes' notice before it moves its basepoint. No "
        "lost-opportunity credit is counted.",
        "These rules are rebuilt from public descriptions, and are not official.",
    ),
    defaults=RUNNING | {"score": "pjm-2025", "score-basis": "5", "notice": 35.0},
    caveats=_caveats,
    operator="PJM",
    standing=standing,
    judges_parts=True,
    smallest_offer_mw=0.1,
    pay=BY_FIVE_MINUTES,
    default_price_caveat="The default capability price of 29.90 is from August 2024, and predates "
    "today's rules. Later prices were several times higher: monthly means of 129 (October 2025) "
    "and 194 (February 2026) are reported at third hand.",
)
