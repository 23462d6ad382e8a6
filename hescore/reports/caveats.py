"""The caveats that several questions share."""

import math
from collections.abc import Iterable

from hescore.figures.blocks import Caveat
from hescore.markets.words import Words
from hescore.model.assets import asset_words, assets_of
from hescore.model.plant import Plant
from hescore.model.windows import Windows
from hescore.reports.quantities import capitalized, percent
from hescore.reports.weather import weather_caveats
from hescore.simulation.scores import meets_gamma
from hescore.simulation.settings import Operation
from hescore.simulation.simulation import Simulation

FEWEST_FAILURES = 10  # with fewer periods that may fail, luck decides the bid
# The action and the changes of a caveat that leads to the recommendation.
TO_THE_RECOMMENDATION = "See the recommendation", {"page": "/economics", "tab": None}
_MOST_COUNTED = 12  # a sentence counts up to this many bids; more are the points of a curve


def distinct(*caveats: Caveat | None) -> list[Caveat]:
    """Return the caveats in order, leaving out None and any text that has been said already."""
    by_text: dict[str, Caveat] = {}
    for caveat in filter(None, caveats):
        by_text.setdefault(caveat.text, caveat)
    return list(by_text.values())


def warnings_in(*caveats: Caveat | None) -> str:
    """Join the caveats that warn, for the caption of a chart or table that has no answer above."""
    return " ".join(caveat.text for caveat in distinct(*caveats) if caveat.warns)


def standing_caveats(simulation: Simulation, dated: Simulation | None = None) -> list[Caveat]:
    """Return the caveats that hold for every result of a simulation, and need no computing.

    The weather is that of the ``dated`` simulation, if the signal was laid over other days.
    """
    operation, market, dated = simulation.operation, simulation.market, dated or simulation
    caveats = [Caveat(words, warns=True) for words in market.caveats(simulation.signal)]
    for profile in dict.fromkeys(filter(None, (simulation.gen_profile, simulation.load_profile))):
        if profile.synthetic:
            words = f"The availability “{profile.name}” is synthetic. Use your own before you bid."
            caveats.append(Caveat(words, warns=True))
        if profile in (dated.gen_profile, dated.load_profile):  # else it was not replayed
            caveats += map(Caveat, profile.caveats(dated.windows))
    caveats += weather_caveats(dated)
    if words := _left_out_words(simulation):
        caveats.append(Caveat(words, False, "Let all regulate", {"regulate": None}))
    if simulation.site.demand_mw and not simulation.site.load_buffer_mwh:
        caveats.append(Caveat("The load has no buffer, so it runs steadily at its demand."))
    if operation.basepoint == "best":
        words = "The basepoint is fitted to this signal, and may suit another signal less well."
        caveats.append(Caveat(words))
    if operation.recharge and not operation.carry and not market.defaults.get("recharge"):
        words = "Recharging does nothing while the battery is reset."
        caveats.append(Caveat(words, True, "Carry the SoC", {"soc": "carry"}))
    return caveats


def plan_ignores_rule_caveat(simulation: Simulation) -> Caveat | None:
    """Say that a plan does not run the dispatch rule, if the user has chosen one."""
    if simulation.setup.engine.keeps_band:
        return None
    return Caveat(
        f"A planned offer follows its own schedule. The {simulation.operation.controller} "
        "controller runs only the flat bid.",
        warns=True,
    )


def _left_out_words(simulation: Simulation) -> str:
    """Say which assets do not regulate, if there are any."""
    regulating = assets_of(simulation.plant)
    others = [asset for asset in assets_of(simulation.site) if asset not in regulating]
    if not others:
        return ""
    if not regulating:
        return "The plant has none of the assets that are set to regulate."
    verb = "runs" if len(others) == 1 else "run"
    return capitalized(f"{asset_words(others)} {verb} for energy alone, outside the basepoint.")


def is_reset(plant: Plant, operation: Operation) -> bool:
    """Say whether the plant has a battery that is reset for free in every period."""
    return plant.usable_battery_mw > 0 and "battery" in operation.assets and not operation.carry


def resets_caveat(bids: Iterable[tuple[float | None, float, Simulation]]) -> Caveat | None:
    """Warn if some bids comply only because the battery is reset for free.

    Each bid is its compliance without resets (None if there is no bid), its γ and its simulation.
    """
    known = [(share, gamma, run) for share, gamma, run in bids if share is not None]
    short = [
        (share, run)
        for share, gamma, run in known
        if is_reset(run.plant, run.operation) and not meets_gamma(share, gamma)
    ]
    if not short:
        return None
    which = f"{len(short)} of the {len(known)} bids"
    if len(short) == len(known):
        which = "This bid" if len(short) == 1 else "All of these bids"
    elif len(known) > _MOST_COUNTED and len(short) > 1:
        which = f"{'Most' if 2 * len(short) > len(known) else 'Some'} of these bids"
    need, worst = ("needs", "that bid") if len(short) == 1 else ("need", "the worst bid")
    share, run = min(short, key=lambda each: each[0])
    words = (
        f"{which} {need} the paper's free resets. Without resets, {worst} complies in "
        f"{percent(share)} of {run.windows.noun}s."
    )
    return Caveat(words, True, "Run without resets", run.operation.without_resets)


def short_signal_caveat(gamma: float, windows: Windows, words: Words) -> Caveat | None:
    """Warn if so few periods may fail that luck decides the bid."""
    periods, failures = f"{len(windows):,} {windows.noun}s", (1 - gamma) * len(windows)
    if failures >= FEWEST_FAILURES - 1e-9:
        return None
    required = words.required(gamma)
    if gamma == 1:
        text = f"At {required} the worst of {periods} sets the bid. A worse one will come."
    else:
        deciding, enough = math.floor(failures + 1e-9) + 1, FEWEST_FAILURES / (1 - gamma)
        text = (
            f"{periods} are too few for {required}: the bid rests on the worst {deciding}. "
            f"Use at least {math.ceil(enough - 1e-6):,}."
        )
    return Caveat(text, warns=True)
