"""Each market's ledger against a plain sum over the trace, step by step."""

import numpy as np
import pandas as pd
import pytest

import hescore
from hescore import Economics, Plant, Signal
from hescore.bidding.arguments import configured
from hescore.economics.statement import ITEMS
from hescore.model.prices import EnergyPrices, Prices
from hescore.simulation.replay import trace_all
from tests.hescore.economics.test_economics import package_stress
from tests.hescore.io.prices.test_other_markets import results

BERLIN = "Europe/Berlin"
MIDNIGHT_S = int(pd.Timestamp("2026-01-05", tz="America/New_York").timestamp())
POWERS = "basepoint_mw", "target_mw", "gen_mw", "load_mw", "battery_mw"


@pytest.fixture(scope="module")
def signal():
    """Eight hours that lean on export, so that a battery has to be recharged."""
    values = hescore.synthetic_signal(days=1).values[: 8 * 1800]
    return Signal.from_array((values + 0.15).clip(-1, 1), start="2026-01-05")


def every(seconds, *series, kind=Prices, **more):
    count = len(series[0])
    return kind(MIDNIGHT_S + seconds * np.arange(count), [seconds] * count, *series, **more)


def steps_of(signal, plant, *bids_mw, **settings):
    """A row a step, as a plan's trace is exported."""
    simulation, rows = configured(signal, plant, settings)[0], []
    for part in trace_all(simulation, simulation.offer(*bids_mw)):
        for row, window in enumerate(range(len(simulation.windows))[part.windows]):
            count = simulation.windows.steps[window]
            powers = {name: getattr(part, name)[row, :count] for name in POWERS}
            rows.append(
                pd.DataFrame({"period": window, **powers, "soc": part.soc[row, 1:][:count]})
            )
    return pd.concat(rows, ignore_index=True)


def stored(trace, price, cells_mwh):
    """The change in stored energy, at the mean price."""
    return np.mean(price) * cells_mwh * (trace.soc.iloc[-1] - 0.5)


def running(trace, step_s, price, cells_mwh):
    """The items that no market changes, at the default costs."""
    hours, export_mw = step_s / 3600, trace.gen_mw - trace.load_mw + trace.battery_mw
    life = package_stress([0.5, *trace.soc]) / (3000 * 0.8**2.03)
    return {
        "fuel": -40 * trace.gen_mw.sum() * hours,
        "net_energy": (price * export_mw).sum() * hours + stored(trace, price, cells_mwh),
        "load_value": 30 * trace.load_mw.sum() * hours,
        "battery_wear": -300_000 * cells_mwh * life,
    }


def scores(trace, by):
    """The paper's score of each group of steps."""
    error = (trace.gen_mw - trace.load_mw + trace.battery_mw - trace.target_mw).abs()
    asked = (trace.target_mw - trace.basepoint_mw).abs()
    return (1 - error.groupby(by).sum() / asked.groupby(by).sum()).clip(0)


def totals(statement):
    return {item: statement.total(item) for item in ITEMS}


def test_the_papers_market_around_a_basepoint_with_recharging(signal):
    settings = {"basepoint": 1.5, "soc": "carry", "controller": "balancing", "recharge": True}
    plant, price = Plant(4, 1, 5, 5), np.random.default_rng(0).uniform(-50, 150, 32)
    energy = every(900, price, kind=EnergyPrices)
    statement = hescore.revenue(signal, plant, 10, energy_prices=energy, **settings)
    trace = steps_of(signal, plant, 10, **settings)
    paid = 10 * scores(trace, trace.period).sum()
    credits = {"capability_credit": 29.9 * paid, "performance_credit": 2.26 * 0.67 * paid}
    plain = credits | {"forfeits": 0} | running(trace, 2, np.repeat(price, 450), 5)
    assert totals(statement) == pytest.approx(plain)
    assert statement.total() == pytest.approx(sum(plain.values()))
    bought_mwh = (1.5 - trace.basepoint_mw).clip(0).sum() / 1800
    assert statement.total("bought_mwh") == pytest.approx(bought_mwh)
    assert bought_mwh > 1


def test_pjm_pays_and_forfeits_each_five_minutes_at_its_own_price(signal):
    signal = Signal.from_array(signal.values[::5], step_s=10, start="2026-01-05")
    random, plant = np.random.default_rng(1), Plant(2, 0, 5, 2)
    late_pjm = {"market": "pjm", "delay": 30}
    capability, performance, price = random.uniform(0, 200, (3, 96))
    prices = every(300, capability, performance / 100, np.full(96, 0.9))
    energy, economics = every(300, price, kind=EnergyPrices), Economics(forfeit_below=0.7)
    statement = hescore.revenue(
        signal, plant, 5, economics, prices, energy_prices=energy, **late_pjm
    )
    trace = steps_of(signal, plant, 5, **late_pjm)
    asked = (trace.target_mw - trace.basepoint_mw) / 5
    given = (trace.gen_mw - trace.load_mw + trace.battery_mw - trace.basepoint_mw) / 5
    late = given.groupby(trace.period).shift(-1).fillna(given)  # 10 s late is free
    error, part = np.minimum((given - asked).abs(), (late - asked).abs()), trace.index // 30
    score = (1 - error.groupby(part).mean() / (asked.abs().groupby(part).mean() / 2 + 0.5)).clip(0)
    paid = 5 * score / 12
    lost = (paid * (capability + 0.9 * performance / 100))[score < 0.7].sum()
    plain = {
        "capability_credit": paid @ capability,
        "performance_credit": paid @ performance * 0.9 / 100,
        "forfeits": -lost,
    } | running(trace, 10, np.repeat(price, 30), 2)
    assert totals(statement) == pytest.approx(plain)
    assert lost > 0
    assert statement.total("bought_mwh") > 0


@pytest.mark.parametrize("from_file", [False, True])
def test_each_direction_is_paid_by_its_own_score_and_price(signal, from_file):
    up, down = np.random.default_rng(2).uniform(1, 30, (2, 8)) if from_file else (7, 2)
    blank = np.full(8, np.nan)
    prices = every(3600, up + down, blank, blank, up=up, down=down) if from_file else None
    economics = Economics() if from_file else Economics(up_price=up, down_price=down)
    statement = hescore.revenue(signal, Plant(), 14, economics, prices, down_mw=9, market="up-down")
    trace = steps_of(signal, Plant(), 14, 9, market="up-down")
    ups, downs = (trace[sign * signal.values > 0] for sign in (1, -1))
    paid = 14 * up * scores(ups, ups.period) + 9 * down * scores(downs, downs.period)
    assert statement.total() == pytest.approx(paid.sum() + sum(running(trace, 2, 35, 5).values()))
    assert statement.total("capability_credit") == pytest.approx(paid.sum())
    assert scores(ups, ups.period).min() < 0.95


@pytest.mark.parametrize(("day", "hours"), [("2025-03-30", 23), ("2025-10-26", 25)])
def test_fcr_pays_each_block_once_when_the_clock_changes(hes, tmp_path, day, hours):
    random, start = np.random.default_rng(hours), pd.Timestamp(day, tz=BERLIN)
    times = pd.date_range(start, periods=hours * 360, freq="10s")
    hertz = 50 + 0.06 * np.sin(np.arange(len(times)) / 400) + random.normal(0, 0.01, len(times))
    paths = [tmp_path / name for name in ("f.csv", "fcr.xlsx", "smard.csv", "ledger.csv")]
    pd.DataFrame({"time": times, "frequency_hz": hertz.round(4)}).to_csv(paths[0], index=False)
    results(day).to_excel(paths[1], sheet_name="001", index=False)
    price, edges = random.integers(-50, 200, hours * 4), times[::90]
    smard = {
        "Start date": edges.strftime("%b %d, %Y %I:%M %p"),
        "End date": (edges + pd.Timedelta("15min")).strftime("%b %d, %Y %I:%M %p"),
        "Germany/Luxembourg [€/MWh] Calculated resolutions": price,
    }
    pd.DataFrame(smard).to_csv(paths[2], sep=";", index=False)
    files = "--prices", paths[1], "--energy-prices", paths[2], "--csv", paths[3]
    arguments = (
        "revenue",
        paths[0],
        *files,
        *["--market", "fcr", "--gen", "0", "--load", "0", "--bid", "4"],
    )
    result, ledger = hes.json(*arguments), pd.read_csv(paths[3])

    assert ledger["capability_credit"].tolist() == pytest.approx([240, 32, 48, 64, 80, 96])
    trace = steps_of(hescore.read_signal(paths[0]), Plant(0, 0), 4, market="fcr")
    plain = {"capability_credit": 560} | running(trace, 10, np.repeat(price, 90), 5)
    assert {item: result["total"][item] for item in plain} == pytest.approx(plain)
    assert result["total"]["gain"] == pytest.approx(ledger["gain"].sum())
    assert (result["currency"], result["hours"]) == ("EUR", hours)
    assert result["total_mwh"]["bought"] > 0
    assert "total_usd" not in result
    told = hes(*arguments)
    assert not any(word in told.out + told.err for word in ("$", "PJM", "score"))


def test_a_plans_totals_are_the_sums_over_its_exported_trace(hes, signal, tmp_path):
    source, offer, path = (tmp_path / f"{name}.csv" for name in ("signal", "offer", "trace"))
    np.savetxt(source, signal.values, "%.6f")
    result = hes.json("offer", source, "--csv", offer, "--trace", path)
    trace, bids_mw = pd.read_csv(path), pd.read_csv(offer)["bid_mw"]
    paid = (bids_mw * scores(trace, trace.period)).sum() * (29.9 + 2.26 * 0.67)
    plain = {"regulation": paid} | running(trace, 2, 35, 5)
    assert result["items"]["replayed"] == pytest.approx(plain, rel=1e-4)
    assert result["profit"] == pytest.approx(sum(plain.values()), rel=1e-4)
    assert paid > 0


def test_a_real_month_of_fcr_with_smards_prices(pjm_data, real_frequency):
    folder, frequency = pjm_data / "europe", real_frequency
    (path,) = folder.glob("Day-ahead_prices_202505*")
    energy, plant = hescore.read_energy_prices(path), Plant(0, 0)
    statement = hescore.revenue(frequency, plant, 4, energy_prices=energy, market="fcr")
    trace = steps_of(frequency, plant, 4, market="fcr")
    price = np.repeat(pd.read_csv(path, sep=";").iloc[:, 2].to_numpy(), 900)
    sold = price @ trace.battery_mw / 3600
    assert statement.total("net_energy") == pytest.approx(sold + stored(trace, price, 5))
    assert statement.total("capability_credit") == pytest.approx(4 * 744 * 15.19)
    assert statement.total("baseline_profit") > 0
