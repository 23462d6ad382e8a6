"""The levels of caution that a plan can take, from the boldest to one that offers nothing."""

import math
from dataclasses import replace

from hescore.economics.planning.terms import PlanTerms

_MOST_SPARE, _SPARE_FOR_RAMPS = 0.5, 0.15  # shares of a store

# Each level has the extra hours for which a store must sustain its share of the offer, and the
# fraction of their ramp limits that generator and load are counted on for.
_CAUTIONS = (
    (0.0, 1.0),
    (0.06, 0.7),
    (0.15, 0.5),
    (0.3, 0.35),
    (0.6, 0.2),
    (1.2, 0.1),
    (3.0, 0.03),
    (math.inf, 0.0),
)
# A score forgives some lag, so a slow asset may carry these multiples of its usual share.
_BOLDER = 1.3, 1.65, 2.1, 2.7, 3.5, 4.6, 6.0


def with_growing_caution(usual: PlanTerms) -> list[PlanTerms]:
    """Return the usual terms, then ever more cautious ones, and last the terms of no offer."""
    plant, levels = usual.plant, []
    for margin_h, counted in _CAUTIONS:
        terms, has_store = usual, plant.usable_battery_mw or plant.load_buffer_mwh
        if has_store and math.isfinite(margin_h):
            terms = replace(terms, sustain_h=usual.sustain_h + margin_h)
        elif has_store:
            load_mw = 0.0 if plant.load_buffer_mwh else math.inf
            terms = replace(terms, battery_shares_mw=(0.0, 0.0), load_share_mw=load_mw)
        if has_store and usual.may_run_short:
            terms = replace(terms, spare=min(margin_h, _MOST_SPARE))
        if usual.ramps_mw_per_min:
            reach_min, move_min = usual.reach_min * counted, usual.move_min * counted
            steady = usual.steady or counted < 0.3
            terms = replace(terms, reach_min=reach_min, move_min=move_min, steady=steady)
        levels.append(terms)
    lags = usual.may_run_short and usual.site.has_ramps  # then even this plan's replay drifts
    return [*dict.fromkeys(levels), replace(usual, largest_mw=0.0, spare=_SPARE_FOR_RAMPS * lags)]


def with_growing_boldness(usual: PlanTerms) -> list[PlanTerms]:
    """Return terms that ask ever more of slow assets, for as long as that can raise the offer."""
    levels = [usual]
    for multiple in () if usual.reach_is_ruled else _BOLDER:
        bolder = replace(usual, reach_min=usual.reach_min * multiple)
        if bolder.widest_mw > levels[-1].widest_mw:
            levels.append(bolder)
    return levels[1:]
