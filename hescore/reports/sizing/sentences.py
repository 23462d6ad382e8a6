"""Sentences about a sizing study."""

import math
from collections.abc import Mapping
from typing import Any

from hescore.reports.money import money, price_words
from hescore.reports.quantities import offered
from hescore.study.sizing import Sizing
from hescore.support.name_matching import joined


def plant_name(row: Mapping[Any, Any]) -> str:
    """Name a plant by its ratings."""
    assets = {
        f"{row['gen_mw']:g} MW generator": row["gen_mw"],
        f"{row['load_mw']:g} MW load": row["load_mw"],
        f"{row['battery_mw']:g} MW / {row['battery_mwh']:g} MWh battery": row["battery_mw"],
    }
    return joined([words for words, mw in assets.items() if mw]) or "no plant at all"


def sizing_sentence(study: Sizing) -> tuple[str, str]:
    """Name the best plant, and say what its net present value rests on."""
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
        bid = offered(best.get("up_mw", best["bid_mw"]), best.get("down_mw", best["bid_mw"]))
        idle = money(best["npv"] - best["regulation_npv"], study.currency)
        words += (
            f": regulating at {bid} brings {brought}, and without regulating the value is {idle}."
        )
    else:
        words += ", and it does not regulate, since no compliant bid pays."
    if price > 0:
        how = "At that bid it breaks" if best["bid_mw"] else "It would break"
        words += f" {how} even at a mean regulation price of {price_words(price, study.market)}."
    elif best["capital"] and not math.isnan(price):
        words += " It pays at any regulation price."
    return lead, words
