"""Time a recommendation for the synthetic year with a year of prices, and the default sizing."""

import hescore
from benchmarks.harness import baseline_s, in_new_process, peak_memory_gb, report, seconds
from benchmarks.planning import synthetic_prices
from hescore.markets import MARKETS
from hescore.study.sizing_ranges import SizeRanges
from hescore.synthetic.inputs import synthetic_input


def times_and_memory(market):
    """Return the time of the flat recommendation and of the whole, and the memory in GB."""
    short = synthetic_input(MARKETS[market], 2)
    hescore.recommend(
        short, hescore.Plant(), None, *synthetic_prices(short), market=market, flat_only=True
    )
    hescore.plan_offer(short, hescore.Plant(), market=market)  # both only compile
    signal = synthetic_input(MARKETS[market])
    prices = synthetic_prices(signal)

    def advise(flat_only):
        # Another plant each time, so that nothing is left from the run before.
        plant = hescore.Plant(gen_mw=3 + flat_only / 10)
        advice = hescore.recommend(signal, plant, None, *prices, market=market, flat_only=flat_only)
        assert len(advice.alternatives) == 3 - flat_only, advice.unplanned

    return seconds(lambda: advise(True)), seconds(lambda: advise(False)), peak_memory_gb()


def sizing_s(market):
    signal, plant = hescore.synthetic_signal(), hescore.Plant()
    ranges = SizeRanges()
    options = {"sample_days": ranges.sample_days, "market": market}
    return seconds(lambda: hescore.sizing_study(signal, plant, ranges.ratings(plant), **options))


def main():
    numpy_s = baseline_s()

    def against_baseline(time_s):
        return f"{time_s:.1f} s, {time_s / numpy_s:.2f}× the baseline"

    for market in MARKETS:
        flat_s, whole_s, memory_gb = in_new_process(times_and_memory, market)
        report(f"The flat recommendation under {market}", against_baseline(flat_s))
        report("  with a year planned", f"{against_baseline(whole_s)}, {memory_gb:.2f} GB")
    for market in ("paper", "pjm"):
        report(f"The default sizing study under {market}", against_baseline(sizing_s(market)))


if __name__ == "__main__":
    main()
