"""Plants and signals for property tests, with small batteries so that the SoC binds."""

from dataclasses import replace

import numpy as np
from hypothesis import strategies as st

from hescore import Plant, Profile, Signal

ratings = st.sampled_from([0.0, 3.0]) | st.floats(0.1, 12)
bids = st.floats(0.05, 40)


@st.composite
def plants(draw):
    gen, load = draw(ratings), draw(ratings)
    low, high = draw(st.floats(0, 0.4)), draw(st.floats(0.6, 1))
    return Plant(
        gen_mw=gen,
        load_mw=load,
        battery_mw=draw(st.just(5.0) | ratings),
        battery_mwh=draw(st.sampled_from([0.3, 1.0, 5.0, 0.0]) | st.floats(0.01, 3)),
        gen_min_mw=draw(st.sampled_from([0, 0, 0.5, 1])) * min(gen, load),
        charge_efficiency=draw(st.floats(0.6, 1)),
        discharge_efficiency=draw(st.floats(0.6, 1)),
        soc_min=low,
        soc_max=high,
        soc_start=draw(st.sampled_from([0.5, low, high])),
    )


@st.composite
def signals(draw, hours=3, step_s=30):
    """Smooth or jagged, biased, pegged at ±1, and with exact zeros and ties."""
    random = np.random.default_rng(draw(st.integers(0, 2**16)))
    width = draw(st.sampled_from([1, 5, 25]))
    noise = random.normal(size=int(hours * 3600 / step_s) + width - 1)
    values = np.convolve(noise, np.ones(width) / np.sqrt(width), "valid") * 0.7
    values = np.clip(values + draw(st.sampled_from([0, -0.3, 0.3])), -1, 1)
    return Signal.from_array(values.round(draw(st.sampled_from([12, 1]))), step_s)


@st.composite
def real_plants(draw):
    """With ramp limits too."""
    ramps = st.none() | st.floats(0.05, 10)
    return replace(
        draw(plants()), gen_ramp_mw_per_min=draw(ramps), load_ramp_mw_per_min=draw(ramps)
    )


@st.composite
def built(draw, plant):
    """The plant behind a grid connection, or with a load that has needs, or both."""
    part = st.sampled_from([0.0, 1.0]) | st.floats(0.05, 0.95)
    load_mw = plant.load_mw
    least = draw(st.sampled_from([0, 0.1, 0.6])) * load_mw
    demand = draw(
        st.none() | part.map(lambda share: min(least + share * (load_mw - least), load_mw))
    )
    buffer = 0 if demand is None else draw(st.sampled_from([0.05, 1, 0]) | st.floats(0.01, 5))
    spare = st.none() | st.just(0.0) | st.floats(0.1, 10)
    exported, imported = draw(spare), draw(spare)
    if exported is not None:
        exported += max(plant.gen_min_mw - (load_mw if demand is None else demand), 0)
    if imported is not None:
        imported += max((least if demand is None else demand) - plant.gen_mw, 0)
    needs = {"load_min_mw": least, "load_demand_mw": demand, "load_buffer_mwh": buffer}
    return replace(plant, export_limit_mw=exported, import_limit_mw=imported, **needs)


shares = st.sampled_from([0.0, 1.0]) | st.floats(0, 1)
profiles = st.none() | st.lists(shares, min_size=3, max_size=3).map(lambda day: Profile(day * 8))
