"""The teacher's view by the link, with a keyboard alone, and the report that it saves."""

import re
import zipfile

import openpyxl
import pytest
from playwright.sync_api import expect

import corrlab as cl
from corrlab.reports.classroom.excerpt import MOST_FINDABLE
from tests.browser.fingers import download, tab_to, type_into, unfold, use
from tests.hosting import Remote, Served
from tests.sections import attend

TASKS = (
    '[cl.Bisection(), cl.Question("Tired?", choices=["No", "A bit", "Yes"]), cl.Question("Why?")]'
)
MONDAY = {"Straße": 0.6, "Ann Lee": 0.8, "s03": 0.9, "<b>x</b>": 0.95}


def lab_in(folder, section):
    return cl.Lab(eval(TASKS), name="Week 1", section=section, folder=folder)


@pytest.fixture
def hosted(tmp_path, browser):
    """A server in Monday's section, and its teacher's page."""
    monday = lab_in(tmp_path / "corrlab-data", "Monday")
    for who, b in MONDAY.items():
        attend(monday, who, b, said=[0, f"I am {who}"])
    attend(monday, "rusher", said=[2, ""], rt_ms=200.0)
    attend(monday, "blind", said=[0, "I skipped"], skip=[1])
    attend(monday, "s3", stop_after=2)
    code = f'lab = cl.Lab({TASKS}, name="Week 1", section="Monday")'
    with Served(tmp_path, code) as served, browser.new_context() as context:
        faults = []
        page = context.new_page()
        page.on("pageerror", lambda error: faults.append(error))
        page.goto(served.teacher)
        yield served, page
        assert faults == []


@pytest.mark.slow
def test_a_keyboard_corrects_a_class_starts_a_section_and_compares_the_two(hosted, album):
    served, page = hosted
    count, headline = page.locator(".corrlab-count").first, page.locator(".corrlab-headline")

    def expect_counts(joined, finished):
        expect(count).to_have_text(f"{joined} joined · {finished} finished")
        expect(headline).to_contain_text(f"{finished} of {joined} have finished")

    expect_counts(7, 6)
    assert "rusher" not in page.locator("main").inner_text()
    use(page, page.get_by_label("Hide ids"), "Space")
    students = page.get_by_role("group", name="Students")
    expect(students.get_by_role("row", name="rusher")).to_contain_text("rushed (0.20 s")
    expect(students.get_by_role("row", name="blind")).to_contain_text("Bisection")
    use(page, "Leave out rusher")
    expect(page.get_by_role("button", name="Put back rusher")).to_be_focused()
    use(page, "Remove blind")
    expect_counts(6, 5)
    expect(page.get_by_role("button", name="Restore blind")).to_be_focused()
    page.keyboard.press("Enter")
    expect_counts(7, 6)
    for name, who in [("key", "s3"), ("into", "s03")]:
        tab_to(page, page.locator(f"select[name={name}]"))
        page.keyboard.type(who)
    use(page, "Merge")
    expect_counts(6, 6)
    expect(page.get_by_role("button", name="Separate s03")).to_be_visible()
    unfold(page, "Who has joined")
    use(page, "Release everyone")
    expect(page.get_by_role("button", name="Released: undo")).to_have_count(7)
    page.screenshot(path=album / "teacher-students.png", full_page=True)
    use(page, "End every release")
    expect(page.get_by_role("button", name="Released: undo")).to_have_count(0)

    unfold(page, "Start a new section")
    tab_to(page, page.get_by_label("The section's name"))
    page.keyboard.type("Tuesday\n")
    expect(page.locator(".corrlab-name")).to_have_text("Week 1 · Tuesday")
    expect(count).to_have_text("0 joined · 0 finished")
    expect(headline).to_have_count(0)
    Remote(served.link, participant="s03").look()
    for who in ("a", "b", "c"):
        attend(lab_in(served.folder, "Tuesday"), who, 0.2, said=[1, ""])
    expect_counts(4, 3)
    unfold(page, "Compare with")
    use(page, page.get_by_role("checkbox", name="Week 1 · Monday"), "Space")
    expect(page.locator("main")).to_contain_text("for “Tuesday”, minus that for “Monday”, is -")
    use(page, page.get_by_label("Hide ids"), "Space")
    expect(page.get_by_text("s03").filter(visible=True)).to_have_count(0)
    page.screenshot(path=album / "teacher-compared.png", full_page=True)
    use(page, "Project")
    slide = page.locator(".corrlab-slide")
    for heading in ["How many", "How strong", "Do the classes differ", "Tired?", "Why?"]:
        expect(slide.locator("h2")).to_contain_text(heading)
        expect(slide).to_contain_text("Week 1 · Tuesday")
        page.screenshot(path=album / f"teacher-slide-{heading[:5]}.png")
        page.keyboard.press("ArrowRight")
    use(page, page.locator("dialog").get_by_role("button", name="Close"))
    use(page, page.get_by_role("combobox", name="Class"), "ArrowDown")
    expect(page.locator(".corrlab-name")).to_have_text("Week 1 · Monday")
    expect(page.get_by_text("1 of 6 are left out")).to_be_visible()


@pytest.mark.slow
def test_what_the_link_saves_names_nobody_and_students_find_themselves(hosted, tmp_path, album):
    _, page = hosted
    expect(page.locator(".corrlab-headline")).to_be_visible()
    use(page, page.get_by_label("Hide ids"), "Space")
    saved = download(page, "Save report", tmp_path)
    assert not re.search("Straße|Ann Lee|rusher|I am|corrlab-data", saved.read_text("utf-8"))
    assert "I am Ann Lee" in download(page, "Save report with ids", tmp_path).read_text("utf-8")
    with zipfile.ZipFile(download(page, "Save students' pages", tmp_path)) as pages:
        assert "rushed" in pages.read("rusher.html").decode()

    report = page.context.new_page()
    report.goto(saved.as_uri())
    fit = cl.fit_bisection(cl.load(tmp_path / "corrlab-data").bisection)
    bs = fit.observers.set_index("participant")["b"]
    for typed, who in [(" STRASSE", "Straße"), ("annlee", "Ann Lee"), ("<b>x</b>", "<b>x</b>")]:
        type_into(report.get_by_label("Find yourself"), typed)
        expect(report.locator("[data-student]:visible")).to_contain_text(f"b = {bs[who]:.2f}")
        expect(report.locator(".corrlab-found path").first).to_have_css("stroke-width", "3px")
    report.screenshot(path=album / "teacher-report.png", full_page=True)
    type_into(report.get_by_label("Find yourself"), "nobody")
    expect(report.locator(".corrlab-found")).to_have_count(0)
    report.close()

    # This roster takes several messages to send.
    roster = tmp_path / "canvas.csv"
    others = "".join(f"Absent {n},{n},x{n},absent{n},A\n" for n in range(1000))
    roster.write_text(f"Student,ID,SIS User ID,SIS Login ID,Section\n{others}B,9999,y,blind,A\n")
    unfold(page, "Gradebook")
    use(page, page.get_by_label("Count skipped tasks"), "Space")
    with page.expect_file_chooser() as chooser:
        use(page, "Choose a roster…")
    chooser.value.set_files(roster)
    book = openpyxl.load_workbook(download(page, "Save gradebook", tmp_path))
    assert {row[0]: row[-1] for row in book["Gradebook"].values}["blind"] == 1
    grades = download(page, "Save the roster with grades", tmp_path).read_text("utf-8-sig")
    assert re.fullmatch(r"B,9999,y,blind,A,1(\.0*)?", grades.splitlines()[-1])
    expect(page.locator(".corrlab-notice").first).to_contain_text("matched nobody")


@pytest.mark.slow
def test_a_large_class_is_looked_up_unfolded_and_projected_one_slide_at_a_time(hosted, album):
    served, page = hosted
    lab = lab_in(served.folder, "Monday")
    for number in range(MOST_FINDABLE):
        attend(lab, f"p{number}", 0.5 + number / 150, said=[1, f"I am p{number}"])
    expect(page.locator(".corrlab-headline")).to_contain_text(f"of {MOST_FINDABLE + 7} have")
    expect(page.locator("[data-student]")).to_have_count(0)
    type_into(page.get_by_label("Find"), "P 17")
    fit = cl.fit_bisection(cl.load(served.folder).bisection)
    b = fit.observers.set_index("participant")["b"]["p17"]
    expect(page.locator("[data-student]:visible")).to_contain_text(f"b = {b:.2f}")
    expect(page.locator(".corrlab-found path").first).to_have_css("stroke-width", "3px")
    page.screenshot(path=album / "teacher-large.png", full_page=True)
    type_into(page.get_by_label("Find"), "nobody")
    expect(page.get_by_text("No such code in this class.")).to_be_visible()

    page.get_by_label("Hide ids").uncheck()
    page.locator("summary", has_text="Why?").click()
    expect(page.get_by_text("I am p17")).to_be_visible()

    page.get_by_role("button", name="Project").click()
    slide = page.locator(".corrlab-slide")
    expect(slide).to_contain_text("How many")
    page.keyboard.press("ArrowRight")
    expect(slide).to_contain_text("How strong")
    before = slide.locator("img").get_attribute("src")
    attend(lab, "late", 0.1, said=[2, "Sorry"])
    expect(slide.locator("img")).not_to_have_attribute("src", before)
    page.screenshot(path=album / "teacher-large-slide.png")
    page.keyboard.press("ArrowLeft")
    expect(slide).to_contain_text(f"of {MOST_FINDABLE + 8} have finished")
