"""Sentences about a sizing study."""

import math
from collections.abc import Mapping
from dataclasses import replace
from typing import TYPE_CHECKING, Any

from hescore.figures.blocks import Caveat
from hescore.model.plant import Plant
from hescore.reports.bid.sentences import SHRUNK_MINIMUM
from hescore.reports.money import (
    FREE_RESETS,
    listed,
    money,
    placeholder_caveat,
    price_caveats,
    price_words,
    share_caveat,
    smallest_caveat,
)
from hescore.reports.quantities import megawatts

if TYPE_CHECKING:
    from hescore.study.sizing import Sizing

_SHORT_LIFE_YEARS = 5
_LABELS = {parameter.name: parameter.label.lower() for parameter in Plant.parameters()}


def plant_name(row: Mapping[Any, Any]) -> str:
    """A plant's ratings, in words."""
    assets = {
        f"{row['gen_mw']:g} MW generator": row["gen_mw"],
        f"{row['load_mw']:g} MW load": row["load_mw"],
        f"{row['battery_mw']:g} MW / {row['battery_mwh']:g} MWh battery": row["battery_mw"],
    }
    return listed([words for words, mw in assets.items() if mw]) or "no plant at all"


def sizing_sentence(study: "Sizing") -> tuple[str, str]:
    """The best plant, and what stands behind its worth."""
    best, count = study.table.iloc[0].to_dict(), len(study.table)
    npv, brought = (money(best[name], study.currency) for name in ("npv", "regulation_npv"))
    name, price = plant_name(best), best["break_even_price"]
    if count == 1:
        lead, words = f"This plant {'pays' if best['npv'] > 0 else 'does not pay'}.", "Its"
    elif best["npv"] > 0:
        lead, words = f"Best of {count:,} plants: {name}.", "Its"
    else:
        lead, words = f"None of {count:,} plants pays.", f"The best is {name}. Its"
    words += f" net present value is {npv}"
    if best["bid_mw"]:
        bid = megawatts(best["bid_mw"])
        if best.get("up_mw") != best.get("down_mw"):
            bid = f"{megawatts(best['up_mw'])} up and {megawatts(best['down_mw'])} down"
        idle = money(best["npv"] - best["regulation_npv"], study.currency)
        words += f": regulating at {bid} brings {brought}, and without that it is {idle}."
    else:
        words += ", and it does not regulate, since no compliant bid pays."
    if price > 0:
        how = "At that bid it breaks" if best["bid_mw"] else "It would break"
        words += f" {how} even at a mean regulation price of {price_words(price, study.market)}."
    elif best["capital"] and not math.isnan(price):
        words += " It pays at any regulation price."
    return lead, words


def sizing_caveats(study: "Sizing") -> list[Caveat]:
    """What goes with that sentence."""
    table, market, best = study.table, study.market, study.table.iloc[0].to_dict()
    plant = replace(Plant(), **{name: best[name] for name in _LABELS.keys() & best.keys()})
    bids_mw = [mw for mw in (best.get("up_mw"), best.get("down_mw"), best["bid_mw"]) if mw]
    caveats = [
        placeholder_caveat(plant, market, study.economics, study.tariff, capital=True),
        _edge_caveat(study),
        smallest_caveat(min(bids_mw, default=0), market),
        share_caveat(max(bids_mw, default=0), market),
    ]
    if count := int(table["exceeds_capability"].sum()):
        words = f"Of the other plants, {count:,} bid more than they can deliver"
        if best["exceeds_capability"]:
            words = "It bids more than it can deliver"
        words += f", which {market.operator} may not admit."
        cure = {"market": market.successor} if market.successor else {"cap": "true"}
        caveats.append(Caveat(words, best["exceeds_capability"], "Size for what it admits", cure))
    if (life := best["battery_life_years"]) < _SHORT_LIFE_YEARS:
        caveats.append(
            Caveat(f"Its cells wear out and are bought anew every {life:.1f} years.", True)
        )
    if plant.usable_battery_mw and not study.operation.carry:
        caveats.append(Caveat(FREE_RESETS, warns=True))
    caveats += [Caveat(words, warns=True) for words in study.signal_caveats]
    caveats += [*price_caveats(study.tariff, market), Caveat(study.tariff.year.basis)]
    if sampled := int(table["sampled"].sum()):
        words = f"The best plants use all days, and the other {sampled:,} use 1 day in"
        caveats.append(Caveat(f"{words} {study.every_nth_day}."))
    if (table["gen_min_mw"] < study.plant.gen_min_mw).any():
        caveats.append(Caveat(SHRUNK_MINIMUM))
    return [caveat for caveat in caveats if caveat]


def _edge_caveat(study: "Sizing") -> Caveat | None:
    ends = [
        f"the {size} {listed(names)}"
        for size, top in (("largest", True), ("smallest", False))
        if (names := [_LABELS[name] for name, is_top in study.edges.items() if is_top == top])
    ]
    words = f"It is on an edge of the ranges, with {', and '.join(ends)} tried."
    return Caveat(f"{words} A plant beyond them may do better.", warns=True) if ends else None
