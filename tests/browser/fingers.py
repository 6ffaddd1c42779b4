"""What a person does with a page's controls. Tests never set a field's value."""

from playwright.sync_api import expect

# A screen ignores an answer that comes sooner than a person's could, or doubles the last press.
READING_MS = 420
# Waits until a step in a bisection is on show. Until then, Enter would confirm the picture before.
STEP_DRAWN = """async () => {
    const prompts = () => [...document.querySelectorAll(".corrlab-prompt")];
    const isDrawing = () => prompts().some((prompt) => prompt.textContent === "Drawing…");
    do await new Promise(requestAnimationFrame); while (isDrawing());
}"""


def read(page, ms=READING_MS):
    """The time counts from the next frame, as a busy page may not have been painted yet."""
    page.evaluate(
        "ms => new Promise((done) => requestAnimationFrame(() => setTimeout(done, ms)))", ms
    )


def type_into(field, text):
    """Replace what is in the field, key by key."""
    field.click()
    field.press("ControlOrMeta+A")
    field.press("Backspace")
    field.press_sequentially(text)


def press_button(page, name):
    """Read the screen that has this button, and click it."""
    button = page.get_by_role("button", name=name, exact=True)
    button.wait_for()
    read(page)
    button.click()


def sign_in(page, participant):
    type_into(page.get_by_label("Your code"), participant)
    read(page)
    page.keyboard.press("Enter")


def pick(menu, option):
    """Choose from a drop-down menu, by typing the option's name."""
    menu.press_sequentially(option)


def tab_to(page, target):
    """Press Tab until `target` has the focus."""
    expect(target).to_be_visible()
    for _ in range(150):
        if target.evaluate("part => part === document.activeElement"):
            return
        page.keyboard.press("Tab")
    raise AssertionError(f"Tab never reaches {target}.")


def use(page, target, key="Enter"):
    if isinstance(target, str):
        target = page.get_by_role("button", name=target, exact=True)
    tab_to(page, target)
    page.keyboard.press(key)


def download(page, button, folder):
    with page.expect_download() as coming:
        use(page, button)
    coming.value.save_as(path := folder / coming.value.suggested_filename)
    return path


def unfold(page, text):
    use(page, page.locator("summary", has_text=text))
