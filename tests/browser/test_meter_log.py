import re

from playwright.sync_api import expect

import hescore
from tests.browser.test_data import upload
from tests.driving import serving
from tests.meter_logs import made_log


def test_from_a_reversed_log_to_the_next_bid(new_tab, tmp_path, monkeypatch):
    table = made_log(hescore.synthetic_signal(days=2).values, delay_s=8, export=6.5, imports=7)
    table.assign(output_mw=-table["output_mw"]).to_csv(tmp_path / "june.csv", index=False)
    found = hescore.score_log(table, 10)
    monkeypatch.setenv("HESCORE_DATA_DIR", str(tmp_path / "library"))
    with serving() as server:
        tab = new_tab(server.url, private=True).open("/operation?tab=meter-log")
        expect(tab.page.get_by_text("The worst periods")).to_be_hidden()
        tab.press("Upload a log")
        expect(upload(tab, tmp_path / "june.csv")).to_contain_text("48 hours")
        tab.page.get_by_role("button", name="Add to the library").click()
        expect(tab.page).to_have_url(re.compile("/operation"))
        assert "does not say what was bid" in tab.settle().messages()
        tab.enter("bid", "10")
        assert "signs is reversed" in tab.settle().messages()
        tab.press("Use import")
        assert tab.text("log-answer").startswith(f"The plant scored {found.mean_score:.3f}.")
        assert f"Next, bid {found.next_bid.bid_mw:g} MW." in tab.text("log-advice")
        tab.unfold("The worst periods")
        assert tab.plot("log-worst", "plot.data.length") == 9

        tab.press("Apply the fitted values to the study")
        expect(tab.page.locator("#control-delay")).to_have_value("8")
        tab.press("The study has these values. See its bid")
        assert tab.text("bid-answer").startswith(f"Bid {found.next_bid.bid_mw:g} MW.")
