from urllib.parse import urlencode

from playwright.sync_api import expect

NAMES = "plot.data.map((trace) => trace.name)"


def box(tab, label):
    return tab.page.locator("#slot-cases").get_by_label(label, exact=True)


def row(tab, number):
    return tab.page.locator("#slot-cases tbody tr").nth(number)


def test_the_papers_seven_are_one_click_and_twelve_is_the_limit(real):
    real.open("/compare").press("Add the paper's seven")
    assert "“Case III: 8 MW load” bids the most: 16.38 MW" in real.text("cases-answer")
    for words in ("8.92", "0.348", "Import power"):
        expect(row(real, 2)).to_contain_text(words)
    assert len(set(real.plot("curves-by-case", NAMES)) - {"Best bid C*"}) == 7
    assert real.page.locator(".page").inner_text().count("need the paper's free resets") == 1
    for _ in range(6):
        real.press("Add a case")
    expect(real.page.locator("#toast")).to_contain_text("Compare holds 12 cases")
    expect(real.page.locator("#slot-cases tbody tr")).to_have_count(12)
    assert "No cases yet" in real.press("Remove all").text("cases-answer")
    expect(real.page.locator("#slot-cases")).to_be_hidden()


def test_on_a_phone_a_cases_results_need_no_scrolling(new_tab, real_url):
    tab = new_tab(real_url, viewport={"width": 360, "height": 844})
    tab.open("/compare?" + urlencode({"case1": "name=Unbroken&soc=carry&load=0"}))
    for cell in row(tab, 0).locator("td").all():
        expect(cell).to_be_in_viewport(ratio=1)
    limit = row(tab, 0).locator("td", has_text="Stored energy")
    assert limit.evaluate("cell => getComputedStyle(cell, '::before').content") == '"Limited by"'
    row(tab, 0).get_by_role("button", name="Remove").click()
    expect(tab.page.locator("#slot-cases")).to_be_hidden()


def test_typing_goes_on_while_results_arrive_and_back_undoes_it(real):
    page, name = real.open("/compare").press("Add a case").page, '<img src=x> & "风"'
    box(real, "Case of Case 1").fill(name)
    page.keyboard.press("Tab")
    page.keyboard.type("2")
    real.settle()  # the new name comes back while the generator is half typed
    page.keyboard.type("5\n")
    expect(row(real, 0)).to_contain_text("13.83")
    expect(box(real, f"Generator (MW) of {name}")).to_be_focused()
    assert f"“{name}” bids 13.83 MW" in real.settle().text("cases-answer")
    expect(page.locator("#slot-curves-by-case .legend-entry").first).to_have_text(name)
    assert page.locator(".page img").count() == 0

    page.wait_for_url("**gen%3D25*")
    page.go_back()
    expect(row(real, 0)).to_contain_text("12.13")
    expect(box(real, f"Generator (MW) of {name}")).to_have_value("")
    expect(row(real.enter("load", "8"), 0)).to_contain_text("16.38")  # it follows the sidebar


def test_any_setting_gets_a_column_and_a_wrong_value_is_mended_in_place(real):
    row(real.open("/compare?case1=name%3DA"), 0).get_by_role("button", name="Copy").click()
    real.page.get_by_label("Add a column").select_option(label="Cap at what the plant can deliver")
    box(real, "Cap at what the plant can deliver of Case 2").select_option("on")
    expect(row(real, 1)).to_contain_text("The market's cap")
    box(real, "Load (MW) of A").fill("1,5")
    real.page.keyboard.press("Enter")
    expect(real.page.locator("#slot-cases-answer")).to_contain_text("“A”: Load must be a number")
    expect(row(real, 1)).to_contain_text("8.00")
    row(real, 0).get_by_role("button", name="Remove").click()
    expect(real.page.locator("#slot-cases-answer")).to_contain_text("“Case 2” bids 8 MW")
    expect(row(real, 0).get_by_role("combobox")).to_have_value("true")


def test_an_old_link_opens_with_its_pins_and_a_snapshot_joins_them(real):
    real.open("/?" + urlencode({"load": 8, "pin2": "name=Big&gen=8"}))
    real.page.get_by_role("button", name="See them").click()
    expect(row(real, 1)).to_contain_text("14.45")
    real.go_to("Bid")
    real.enter("gen", "0").press("Add to Compare").enter("gen", "3").go_to("Compare")
    names = real.page.locator("#slot-cases td:first-child input")
    assert [each.input_value() for each in names.all()] == ["Current", "Big", "Case 3"]
    expect(row(real, 0)).to_contain_text("16.38")
    expect(row(real, 1)).to_contain_text("14.45")
    expect(box(real, "Generator (MW) of Case 3")).to_have_value("0")


def test_a_sweep_becomes_a_map_whose_cells_load(real):
    real.open("/compare?tab=sweep").enter("values", "1; 2").choose("vary", "gen")
    expect(real.page.locator("#control-values")).to_have_value("")
    assert real.enter("values", "0; 3; 8").plot("sweep", "plot.data[0].y") == [10.06, 12.13, 14.45]
    assert "1 to 50 values" in real.enter("values", "0:1000:1").messages()
    real.enter("values", "0:8:4").choose("vary2", "load").enter("values2", "3; 8")
    assert real.plot("sweep", "plot.data[0].z[0][2]") == 14.45
    real.choose("result", "gain").click_point("sweep", 4, 8)
    assert "a year" in real.text("sweep-answer")
    expect(real.page.locator("#control-gen")).to_have_value("4")
    expect(real.page.locator("#control-load")).to_have_value("8")
