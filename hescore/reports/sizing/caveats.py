"""What to know before building the best plant of a sizing study."""

from collections.abc import Iterator

from hescore.economics.statement import NEGLIGIBLE_MWH
from hescore.figures.blocks import Caveat
from hescore.model.assets import ASSETS, asset_words, assets_of
from hescore.model.plant import Plant
from hescore.reports.asymmetry.caveats import SHRUNK_MINIMUM
from hescore.reports.caveats import (
    TO_THE_RECOMMENDATION,
    distinct,
    is_reset,
    short_signal_caveat,
    standing_caveats,
)
from hescore.reports.money import (
    FREE_RESETS,
    SHORT_LIFE_YEARS,
    costly_first,
    placeholder_caveat,
    price_caveats,
    share_caveat,
    smallest_caveat,
    unserved_caveat,
)
from hescore.study.sizing import Sizing
from hescore.study.sizing_rows import RATINGS
from hescore.support.displayed import origin_of
from hescore.support.name_matching import joined

_LABELS = {parameter.name: parameter.label.lower() for parameter in Plant.parameters()}
_ONLY_FLAT = (
    "Each plant makes one flat bid, which must suit its least available periods. An offer that is "
    "planned day by day may gain far more, and may rank the plants differently."
)


def sizing_caveats(study: Sizing) -> list[Caveat]:
    """Return every caveat of a sizing study, with the most costly first."""
    table, market, best = study.table, study.market, study.table.iloc[0].to_dict()
    plant = Plant(**{name: best[name] for name in RATINGS})
    bids_mw = [best[key] for key in market.mw_keys if best[key]]
    caveats = [
        *_demand_caveats(study),
        placeholder_caveat(plant, market, study.economics, study.tariff, capital=True),
        _free_asset_caveat(study),
        _edge_caveat(study),
        smallest_caveat(min(bids_mw, default=0), market),
        share_caveat(max(bids_mw, default=0), market),
        _capability_caveat(study),
    ]
    if (life := best["battery_life_years"]) < SHORT_LIFE_YEARS:
        words = f"The best plant's cells wear out and are bought anew every {life:.1f} years."
        caveats.append(Caveat(words, warns=True))
    if (best["depth"] or 1) < 1:
        caveats.append(
            Caveat(
                f"To spare its cells, the best plant regulates within {best['depth']:.0%} of its "
                "range of charge. Its recommendation shows how that fares on another signal.",
                warns=True,
            )
        )
    if is_reset(plant, study.operation):
        caveats.append(Caveat(FREE_RESETS, warns=True))
    caveats += [Caveat(words, warns=True) for words in study.signal_caveats]
    caveats += [*price_caveats(study.tariff, market), Caveat(study.tariff.year.basis)]
    if sampled := int(table["sampled"].sum()):
        words = f"The best plants use all days, and the other {sampled:,} use 1 day in"
        caveats.append(Caveat(f"{words} {study.every_nth_day}."))
    if (table["gen_min_mw"] < study.plant.gen_min_mw).any():
        caveats.append(SHRUNK_MINIMUM)
    if whole := origin_of(study):
        few = short_signal_caveat(study.rule.gamma, whole.windows, market.words)
        caveats += [*standing_caveats(whole), few]
        if whole.has_profile:
            caveats.append(Caveat(_ONLY_FLAT, True, *TO_THE_RECOMMENDATION))
    return costly_first(distinct(*caveats), market)


def _demand_caveats(study: Sizing) -> Iterator[Caveat | None]:
    """Say which plants are impossible, and which do not get the load its energy."""
    table = study.table
    if count := len(study.skipped):
        which = "1 impossible plant was" if count == 1 else f"{count:,} impossible plants were"
        yield Caveat(f"{which} left out. {'For example: ' * (count > 1)}{study.skipped[0]}.")
    if "unserved_mwh" not in table:
        return
    unserved_mwh = table["unserved_mwh"]
    yield unserved_caveat(study.plant, unserved_mwh[0], unserved_mwh[0])
    if 0 < (short := (unserved_mwh > NEGLIGIBLE_MWH).sum()) < len(table):
        words = f"Of the {len(table):,} plants, {short:,} cannot supply all of the load's demand."
        yield Caveat(f"{words} They rank last.", warns=bool(table["npv"].argmax()))
    if not table["load_mw"][0]:
        yield Caveat("The best plant has no load, so the load's demand is not met.", warns=True)


def _free_asset_caveat(study: Sizing) -> Caveat | None:
    """Warn if an asset costs nothing, as its income then seems to pay for the others."""
    costs = {"gen": study.economics.gen_cost_per_kw, "load": study.economics.load_cost_per_kw}
    free = [a for a in assets_of(study.plant) if costs.get(a) == 0 and a not in study.owned]
    if not free:
        return None
    words = f"With no capital cost for {asset_words(free)}, existing income shortens the payback."
    owned = ",".join(asset for asset in ASSETS if asset in (*free, *study.owned))
    return Caveat(words, True, "Mark as owned", {"owned": owned})


def _capability_caveat(study: Sizing) -> Caveat | None:
    exceeds, market = study.table["exceeds_capability"], study.market
    if not exceeds.any():
        return None
    words = f"Of the other plants, {exceeds.sum():,} bid more than they can deliver"
    if best_exceeds := bool(exceeds[0]):
        words = "The best plant bids more than it can deliver"
    words += f", which {market.operator} may not admit."
    fix = {"market": market.successor, "cap": None} if market.successor else {"cap": "true"}
    return Caveat(words, best_exceeds, "Size for what it admits", fix)


def _edge_caveat(study: Sizing) -> Caveat | None:
    ends = [
        f"the {size} {joined(names)}"
        for size, top in (("largest", True), ("smallest", False))
        if (names := [_LABELS[name] for name, is_top in study.edges.items() if is_top == top])
    ]
    if not ends:
        return None
    words = f"The best plant is on an edge of the ranges, with {', and '.join(ends)} tried."
    return Caveat(f"{words} A plant beyond the ranges may do better.", warns=True)
