"""Sentences about a sizing study."""

import math
from collections.abc import Collection, Mapping, Sequence
from typing import Any

from hescore.model.assets import asset_words, assets_of, only
from hescore.model.plant import Plant
from hescore.reports.money import money, price_words
from hescore.reports.quantities import offered
from hescore.study.sizing import Sizing
from hescore.study.sizing_ranges import SizeRanges
from hescore.study.sizing_rows import RATINGS
from hescore.support.name_matching import joined


def plant_name(row: Mapping[Any, Any]) -> str:
    """Name a plant by its ratings."""
    assets = {
        f"{row['gen_mw']:g} MW generator": row["gen_mw"],
        f"{row['load_mw']:g} MW load": row["load_mw"],
        f"{row['battery_mw']:g} MW / {row['battery_mwh']:g} MWh battery": row["battery_mw"]
        or row["battery_mwh"],
    }
    return joined([words for words, mw in assets.items() if mw]) or "no plant at all"


def ranges_sentence(ratings: Mapping[str, Sequence[float]], owned: Collection[str]) -> str:
    """List the ratings that a study combines."""
    parts = [
        f"{p.label.lower()} of {joined([f'{value:g}' for value in ratings[p.name]], 'or')} {p.unit}"
        for p in SizeRanges.parameters()
        if p.name in ratings
    ]
    words = f"The study combines {'; '.join(parts)}."
    return f"{words} You own {asset_words(owned)} already." if owned else words


def _plant_of(row: Mapping[Any, Any]) -> Plant:
    return Plant(**{name: row[name] for name in RATINGS})


def _addition_sentence(study: Sizing) -> tuple[str, str]:
    """Say what to add to the assets that are owned, and what the addition is worth."""
    rows, owned = study.table.to_dict("records"), only(study.plant, study.owned)
    additions = [row for row in rows if any(row[name] > getattr(owned, name) for name in RATINGS)]
    if not additions:
        return "These ranges add nothing to what you own.", "Widen them."
    best = additions[0]
    added = {name: best[name] - getattr(owned, name) for name in RATINGS}
    name = plant_name(added)
    npv, capital, more = (
        money(best[key], study.currency) for key in ("npv", "capital", "added_profit")
    )
    words = f"costs {capital}, adds {more} a year, and has a net present value of {npv}."
    if not math.isnan(best["payback_years"]):
        words += f" It pays back in {best['payback_years']:.1f} years."
    if best["bid_mw"]:
        bid = offered(best.get("up_mw", best["bid_mw"]), best.get("down_mw", best["bid_mw"]))
        assets = asset_words(best["regulate"].split(","))
        words += f" The plant then makes a flat bid of {bid} from {assets}."
    if best["npv"] > 0:
        return f"Add a {name}.", f"The addition {words}"
    return "Add nothing.", f"The best addition is a {name}. It {words}"


def sizing_sentence(study: Sizing) -> tuple[str, str]:
    """Name the best plant, and say what its net present value rests on."""
    best, count = study.table.iloc[0].to_dict(), len(study.table)
    npv, brought = (money(best[name], study.currency) for name in ("npv", "regulation_npv"))
    name, price = plant_name(best), best["break_even_price"]
    if study.owned:
        return _addition_sentence(study)
    if count == 1:
        lead, words = f"This plant {'pays' if best['npv'] > 0 else 'does not pay'}.", "Its"
    elif best["npv"] > 0:
        lead, words = f"Best of {count:,} plants: {name}.", "Its"
    else:
        lead, words = f"None of {count:,} plants pays.", f"The best is {name}. Its"
    words += f" net present value is {npv}"
    if best["bid_mw"]:
        bid = offered(best.get("up_mw", best["bid_mw"]), best.get("down_mw", best["bid_mw"]))
        idle = money(best["npv"] - best["regulation_npv"], study.currency)
        if (assets := best["regulate"].split(",")) != list(assets_of(_plant_of(best))):
            bid += f" from {asset_words(assets)}"
        words += (
            f": a flat bid of {bid} brings {brought}, and without regulating the value is {idle}."
        )
    else:
        words += ", and it does not regulate, since no compliant bid pays."
    if price > 0:
        how = "At that bid it breaks" if best["bid_mw"] else "It would break"
        words += f" {how} even at a mean regulation price of {price_words(price, study.market)}."
    elif best["capital"] and not math.isnan(price):
        words += " It pays at any regulation price."
    return lead, words
