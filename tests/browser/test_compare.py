import json
from urllib.parse import urlencode

from playwright.sync_api import expect

import hescore
from hescore.reports.quantities import percent

NAMES = "plot.data.map((trace) => trace.name)"


def box(tab, label):
    return tab.page.locator("#slot-cases").get_by_label(label, exact=True)


def row(tab, number):
    return tab.page.locator("#slot-cases tbody tr").nth(number)


def test_the_papers_seven_are_one_click_and_twelve_is_the_limit(week, week_signal, best_mw):
    week.open("/compare").press("Add the paper's seven")
    assert f"“Case III: 8 MW load” bids the most: {best_mw(load_mw=8):g} MW" in week.text(
        "cases-answer"
    )
    no_load = hescore.Plant(load_mw=0)
    bid_mw = best_mw(load_mw=0)
    without_resets = hescore.sweep(week_signal, no_load, [bid_mw], soc="carry").compliance(0.75)[0]
    for words in (f"{bid_mw:.2f}", percent(without_resets), "Import power"):
        expect(row(week, 2)).to_contain_text(words)
    assert len(set(week.plot("curves-by-case", NAMES)) - {"Best bid C*"}) == 7
    assert week.page.locator(".page").inner_text().count("need the paper's free resets") == 1
    for _ in range(6):
        week.press("Add a case")
    expect(week.page.locator("#toast")).to_contain_text("The Compare page holds at most 12 cases")
    expect(week.page.locator("#slot-cases tbody tr")).to_have_count(12)
    assert "No cases yet" in week.press("Remove all").text("cases-answer")
    expect(week.page.locator("#slot-cases")).to_be_hidden()


def test_on_a_phone_a_cases_results_need_no_scrolling(new_tab, week_url):
    tab = new_tab(week_url, viewport={"width": 360, "height": 844})
    tab.open("/compare?" + urlencode({"case1": "name=Unbroken&soc=carry&load=0"}))
    for cell in row(tab, 0).locator("td").all():
        expect(cell).to_be_in_viewport(ratio=1)
    limit = row(tab, 0).locator("td", has_text="Stored energy")
    assert limit.evaluate("cell => getComputedStyle(cell, '::before').content") == '"Limited by"'
    row(tab, 0).get_by_role("button", name="Remove").click()
    expect(tab.page.locator("#slot-cases")).to_be_hidden()


def test_typing_goes_on_while_results_arrive_and_back_undoes_it(week, best_mw):
    page, name = week.open("/compare").press("Add a case").page, '<img src=x> & "风"'
    box(week, "Case of Case 1").fill(name)
    page.keyboard.press("Tab")
    page.keyboard.type("2")
    page.wait_for_url("**img*")  # edits that come before the URL is written would be one step
    week.settle()  # the new name comes back while the generator is half typed
    page.keyboard.type("5\n")
    expect(row(week, 0)).to_contain_text(f"{best_mw(gen_mw=25):.2f}")
    expect(box(week, f"Generator (MW) of {name}")).to_be_focused()
    assert f"“{name}” bids {best_mw(gen_mw=25):g} MW" in week.settle().text("cases-answer")
    expect(page.locator("#slot-curves-by-case .legend-entry").first).to_have_text(name)
    assert page.locator(".page img").count() == 0

    page.wait_for_url("**gen%3D25*")
    page.go_back()
    expect(row(week, 0)).to_contain_text(f"{best_mw():.2f}")
    expect(box(week, f"Generator (MW) of {name}")).to_have_value("")
    expect(row(week.enter("load", "8"), 0)).to_contain_text(
        f"{best_mw(load_mw=8):.2f}"
    )  # it follows the sidebar


def test_any_setting_gets_a_column_and_a_wrong_value_is_mended_in_place(week):
    row(week.open("/compare?case1=name%3DA"), 0).get_by_role("button", name="Copy").click()
    week.page.get_by_label("Add a column").select_option(label="Cap at what the plant can deliver")
    box(week, "Cap at what the plant can deliver of Case 2").select_option("on")
    expect(row(week, 1)).to_contain_text("The market's cap")
    box(week, "Load (MW) of A").fill("1,5,")
    week.page.keyboard.press("Enter")
    expect(week.page.locator("#slot-cases-answer")).to_contain_text("“A”: Load must be a number")
    expect(row(week, 1)).to_contain_text("8.00")
    row(week, 0).get_by_role("button", name="Remove").click()
    expect(week.page.locator("#slot-cases-answer")).to_contain_text("“Case 2” bids 8 MW")
    expect(row(week, 0).get_by_role("combobox")).to_have_value("true")


def test_an_old_link_opens_with_its_pins_and_a_snapshot_joins_them(week, best_mw):
    week.open("/?" + urlencode({"load": 8, "pin2": "name=Big&gen=8"}))
    week.page.get_by_role("button", name="See them").click()
    expect(row(week, 1)).to_contain_text(f"{best_mw(gen_mw=8):.2f}")
    week.go_to("Bid")
    week.enter("gen", "0").press("Add to Compare").enter("gen", "3").go_to("Compare")
    names = week.page.locator("#slot-cases td:first-child input")
    assert [each.input_value() for each in names.all()] == ["Current", "Big", "Case 3"]
    expect(row(week, 0)).to_contain_text(f"{best_mw(load_mw=8):.2f}")
    expect(row(week, 1)).to_contain_text(f"{best_mw(gen_mw=8):.2f}")
    expect(box(week, "Generator (MW) of Case 3")).to_have_value("0")


def test_a_sweep_becomes_a_map_whose_cells_load(week, best_mw):
    week.open("/compare?tab=sweep").enter("values", "1; 2").choose("vary", "gen")
    expect(week.page.locator("#control-values")).to_have_value("")
    bids_mw = [best_mw(gen_mw=gen_mw) for gen_mw in (0, 3, 8)]
    assert week.enter("values", "0; 3; 8").plot("sweep", "plot.data[0].y") == bids_mw
    assert "1 to 50 values" in week.enter("values", "0:1000:1").messages()
    week.enter("values", "0:8:4").choose("vary2", "load").enter("values2", "3; 8")
    assert week.plot("sweep", "plot.data[0].z[0][2]") == best_mw(gen_mw=8)
    week.choose("result", "gain").click_point("sweep", 4, 8)
    assert "a year" in week.text("sweep-answer")
    expect(week.page.locator("#control-gen")).to_have_value("4")
    expect(week.page.locator("#control-load")).to_have_value("8")


def test_a_double_click_removes_one_case_and_undo_brings_it_back(week):
    cases = "case1=name%3DA&case2=name%3DB&case3=name%3DC"
    page = week.open(f"/compare?{cases}").page
    row(week, 0).get_by_role("button", name="Remove").dblclick(delay=150)
    expect(page).to_have_url(f"{week.url}/compare?case1=name%3DB&case2=name%3DC")
    week.settle().press("Undo")
    expect(page).to_have_url(f"{week.url}/compare?{cases}")


def retitle(tab, title):
    tab.page.locator("#slot-sweep").get_by_role("button", name="Edit the figure").click()
    tab.page.get_by_label("Title", exact=True).fill(title)
    tab.page.get_by_label("x to").fill("3")
    return tab.press("Done")


def test_each_sweep_keeps_its_own_values_and_edits(week):
    old_edit = json.dumps({"sweep": {"title": "By energy", "ranges": {"x": [1, 2]}}})
    week.open("/compare?" + urlencode({"tab": "sweep", "values": "1; 2", "edits": old_edit}))
    title, x_range = week.page.locator("#slot-sweep h2"), "plot.layout.xaxis.range"
    expect(title).to_have_text("By energy")
    week.choose("vary", "gamma")
    expect(title).to_contain_text("against confidence")
    assert week.plot("sweep", x_range)[0] < 0.6
    week.choose("vary", "energy").enter("values", "1; 2; 4")
    expect(title).to_have_text("By energy")

    week.press("Add a sweep").enter("values", "1; 5")
    expect(title).to_contain_text("against battery energy")
    retitle(week, "The second").press("1. Battery energy")
    expect(title).to_have_text("By energy")
    expect(week.page.locator("#control-values")).to_have_value("1; 2; 4")
    assert week.plot("sweep", x_range) == [1, 2]

    week.press("Remove sweep 1")
    expect(title).to_have_text("The second")
    assert week.plot("sweep", x_range)[1] == 3
    week.press("Add a sweep")  # it takes the free number, but not that number's old edits
    expect(week.page.locator("#sweeps [aria-current=true]")).to_have_text("1. Battery energy")
    expect(title).to_contain_text("against battery energy")


def test_a_renamed_case_keeps_its_hidden_curve(week):
    page = week.open("/compare?case1=name%3DA&case2=name%3DB%26gen%3D8").page
    page.locator("#slot-curves-by-case .legend-entry", has_text="B").first.click()
    box(week, "Case of B").fill("Big  one")
    page.keyboard.press("Enter")
    entry = page.locator("#slot-curves-by-case .legend-entry", has_text="Big one")
    expect(entry).to_have_attribute("aria-pressed", "false")
    expect(page.locator("#slot-curves-by-case .finding")).to_contain_text("leaves out “Big one”")
