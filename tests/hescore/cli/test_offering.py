"""``hes offer``: its files and keys, and its ledger against a plain sum over its trace."""

import numpy as np
import pandas as pd
import pytest
import rainflow

from hescore.markets import MARKETS
from tests.hescore.io.prices.test_other_markets import results
from tests.plans import STEP_S, signal_for

KEYS = {
    "currency",
    "planned_profit",
    "profit",
    "baseline_profit",
    "gain",
    "mean_score",
    "compliance",
}


@pytest.fixture
def offer(hes, tmp_path):
    """Run the command, and return its JSON, its offer and its trace."""

    def run(*arguments):
        paths = tmp_path / "offer.csv", tmp_path / "trace.csv"
        result = hes.json("offer", *arguments, "--csv", paths[0], "--trace", paths[1])
        return result, pd.read_csv(paths[0]), pd.read_csv(paths[1], parse_dates=["time_utc"])

    return run


@pytest.fixture
def timed(tmp_path):
    """Save columns beside their times, which name their offset from UTC."""

    def save(name, start, step_s, **columns):
        table = pd.DataFrame(columns)
        times = pd.date_range(start, periods=len(table), freq=f"{step_s}s")
        table.set_axis(times).to_csv(tmp_path / name, index_label="time")
        return tmp_path / name

    return save


def plain_items(trace, energy_price, step_s):
    """All but the regulation pay, for the paper's plant at the default costs."""
    mwh = trace[["gen_mw", "load_mw", "battery_mw"]] * step_s / 3600
    cycles = rainflow.extract_cycles(np.append(0.5, trace["soc"]))
    life = sum(count * (depth / 0.8) ** 2.03 for depth, _, count, *_ in cycles) / 3000
    stored = np.mean(energy_price) * 5 * (trace["soc"].iloc[-1] - 0.5)
    return {
        "fuel": -40 * mwh["gen_mw"].sum(),
        "load_value": 30 * mwh["load_mw"].sum(),
        "net_energy": (energy_price * (mwh @ [1, -1, 1])).sum() + stored,
        "battery_wear": -life * 300 * 5000,
    }


def plain_scores(trace, chosen):
    asked = (trace["target_mw"] - trace["basepoint_mw"]).abs()
    missed = (trace["gen_mw"] - trace["load_mw"] + trace["battery_mw"] - trace["target_mw"]).abs()
    missed, asked = ((mw * chosen).groupby(trace["period"]).sum() for mw in (missed, asked))
    return (1 - missed / asked.where(asked > 1e-9)).clip(0, 1)


@pytest.mark.parametrize("market", ["paper", "pjm", "up-down"])
def test_the_ledger_is_a_plain_sum_over_the_trace(offer, timed, market):
    signal, random = signal_for(market, start="2025-11-01"), np.random.default_rng(0)
    up, down = random.lognormal(2.5, 1, (2, 49)).round(2)
    energy = random.normal(35, 40, 49 * 4).round(2)
    paid = {"regulation_up": up, "regulation_down": down}
    if market != "up-down":
        paid = {"rmccp": up + down, "rmpcp": 0}
    result, rows, trace = offer(
        timed("signal.csv", signal.start, STEP_S, regd=signal.values),
        *("--market", market, "--forfeit-below", 0),
        *("--prices", timed("prices.csv", signal.start, 3600, **paid)),
        *("--energy-prices", timed("energy.csv", signal.start, 900, LMP=energy)),
    )
    assert result.keys() >= KEYS
    assert (result["currency"], rows["hours"].sum(), len(trace)) == ("USD", 49, len(signal.values))
    assert rows["start"].iloc[0] == "2025-11-01 00:00"
    assert "hindsight" in " ".join(result["caveats"])

    items = plain_items(trace, energy[trace.index * STEP_S // 900], STEP_S)
    if market == "up-down":
        scores = [plain_scores(trace, trace["r"] * sign > 0) for sign in (1, -1)]
        pay = rows["up_mw"] * up * scores[0].fillna(1) + rows["down_mw"] * down * scores[1].fillna(
            1
        )
    else:  # PJM's score has its own tests
        scores = [plain_scores(trace, True) if market == "paper" else rows["score"]]
        price = np.repeat(up + down, len(rows) // 49)
        pay = rows["bid_mw"] * rows["hours"] * scores[0] * price
        assert result["mean_score"] == pytest.approx(scores[0].mean())
    items["regulation"] = pay.sum()
    assert result["items"]["replayed"] == pytest.approx(items)
    assert (result["profit"], rows["profit"].sum()) == pytest.approx((sum(items.values()),) * 2)
    assert result["gain"] == pytest.approx(
        result["profit"] - result["ageing"] - result["baseline_profit"] + result["baseline_ageing"]
    )
    cells = 1_500_000 / 15 * 49 / 8760  # what age alone costs in these hours
    assert result["ageing"] == pytest.approx(max(cells + items["battery_wear"], 0))
    assert result["planned_profit"] == pytest.approx(rows["planned_profit"].sum())
    passing = min((side.dropna() >= 0.75).mean() for side in scores)
    assert result["compliance"] == pytest.approx(passing)
    assert passing >= 0.9


def check_blocks(result, rows, trace, block_prices, energy_price, step_s):
    """Whole MW at each block's price, however long it lasts, and delivered in full."""
    assert (result["currency"], result["mean_score"]) == ("EUR", None)
    assert set(rows["start"].str[-5:]) == {f"{hour:02}:00" for hour in range(0, 24, 4)}
    assert set(rows["bid_mw"]) - {0} <= set(range(1, 8))
    assert (trace.groupby("period").size() * step_s).tolist() == (rows["hours"] * 3600).tolist()
    items = plain_items(trace, energy_price, step_s)
    items["regulation"] = rows["bid_mw"] @ block_prices
    assert result["items"]["replayed"] == pytest.approx(items)
    assert result["items"]["planned"]["regulation"] == pytest.approx(items["regulation"])
    complying = rows["complies"] == 1
    assert result["compliance"] == pytest.approx(complying[rows["bid_mw"] > 0].mean())
    assert result["compliance"] >= 0.9
    assert plain_scores(trace, True)[complying].min() > 1 - 1e-6


@pytest.mark.parametrize(("day", "hours"), [("2025-03-30", 3), ("2025-10-26", 5)])
def test_fcr_is_offered_by_block_through_a_clock_change(offer, timed, tmp_path, day, hours):
    signal, prices = signal_for("fcr", 1, day), [90, 0, 120, 160, 50, 240]
    results(day, prices=prices).to_excel(tmp_path / "results.xlsx", sheet_name="001", index=False)
    frequency = timed("f.csv", signal.start, STEP_S, frequency_hz=(50 + signal.values).round(3))
    result, rows, trace = offer(frequency, "--market", "fcr", "--prices", tmp_path / "results.xlsx")
    assert rows["hours"].tolist() == [hours, 4, 4, 4, 4, 4]
    assert (rows["bid_mw"] > 0).tolist() == [price > 0 for price in prices]
    check_blocks(result, rows, trace, prices, 35, STEP_S)


@pytest.mark.parametrize("market", MARKETS)
def test_the_table_sets_the_plan_beside_the_others_in_the_markets_words(hes, timed, market):
    signal, euros = signal_for(market, 1), market == "fcr"
    values = {"frequency_hz": 50 + signal.values} if euros else {"regd": signal.values}
    out, err = hes("offer", timed("s.csv", signal.start, STEP_S, **values), "--market", market)
    assert all(words in out for words in ("Planned", "Replayed", "Best flat bid", "Not regulating"))
    assert [word in out + err for word in ("€", "$", "score")] == [euros, not euros, not euros]
    assert "placeholders" in err


def test_files_are_checked_before_the_work(hes, wave_file, tmp_path):
    same = "--csv", tmp_path / "a.csv", "--trace", tmp_path / "a.csv"
    assert "name the same file" in hes("offer", wave_file, *same, code=2).err
    assert "would overwrite the input" in hes("offer", wave_file, "--trace", wave_file, code=2).err
