// The stage's elements around the canvas: the bar, the banner, the card of text, the prompt and the
// buttons. Every text that is shown here goes through `translate`.

/** @import { Layout, Translation } from "./messages.js" */

/**
 * @typedef {"waiting" | "ready" | "showing" | "answering" | "asking" | "paused" | "done"} State
 *
 * @typedef {object} Button  A button beneath the canvas, which does what its `key` does.
 * @property {string} key
 * @property {string} label
 * @property {string} [name]  What a screen reader says, where the label is only an arrow.
 * @property {boolean} [primary]
 * @property {boolean} [quiet]  Few people need it, so it looks like a link.
 * @property {boolean} [isReadout]  This is no button, but the place of the typed answer among them.
 *
 * @typedef {object} Actions  What the view's buttons do.
 * @property {(key: string, event: MouseEvent) => void} key
 * @property {() => void} pause
 * @property {() => void} download
 * @property {() => void} save
 * @property {(file: File) => void} open
 */

import { add, addFileChooser, setText } from "./elements.js";
import { translator } from "./translate.js";

/**
 * The question and its buttons get the first of these that holds them. Each has the width of their
 * column on a sideways screen, and whether they are crowded together.
 * @type {[string, boolean][]}
 */
const ARRANGEMENTS = [
  ["122px", false],
  ["30%", false],
  ["45%", false],
  ["45%", true],
  ["60%", true],
];
// The bar takes two rows in a stage narrower than this.
const NARROW_PIXELS = 920;
// It also does if a long translation of its buttons leaves less than this for the title and status.
const TITLE_PIXELS = 420;
const SAVE_TIP =
  "Download every answer so far, to hand in or to carry on elsewhere. It works with no connection.";

export class StageView {
  translate = translator();
  /**
   * This follows each trial's question until the next pause, so that the charts keep their size.
   */
  sizeWarning = "";
  showsError = false;

  /**
   * @param {Element} parent
   * @param {Actions} actions
   */
  constructor(parent, actions) {
    this.actions = actions;
    this.root = add(parent, "div", "stage", { tabIndex: 0 });

    const bar = add(this.root, "div", "bar");
    this.title = add(bar, "strong", "title", { textContent: "" });
    this.status = add(bar, "span", "status", { textContent: "" });
    this.progress = add(bar, "progress", "progress", { max: 1, value: 0 });
    const tools = add(bar, "span", "tools");
    const chooser = addFileChooser(bar, ([file]) => actions.open(file));
    this.pause = this.addButton(tools, "pause", actions.pause);
    this.fullScreen = this.addButton(tools, "full-screen", () => this.toggleFullScreen());
    this.fullScreen.hidden = !document.fullscreenEnabled; // An iPhone has no full screen.
    this.save = this.addButton(tools, "save", actions.save);
    this.open = this.addButton(tools, "open", () => chooser.click());
    this.download = this.addButton(tools, "download", actions.download);
    this.banner = add(this.root, "div", "banner", { textContent: "", role: "alert" });

    const middle = add(this.root, "div", "view");
    this.card = add(middle, "div", "card", { ariaLive: "polite" });
    this.holder = add(middle, "div", "holder");
    this.canvas = add(this.holder, "canvas", null, { role: "img" });

    this.foot = add(this.root, "div", "foot");
    this.asking = add(this.foot, "div", "asking");
    this.prompt = add(this.asking, "span", "prompt", { textContent: "", ariaLive: "polite" });
    this.keys = add(this.foot, "span", "keys");
    this.readout = add(this.keys, "output", "readout");
  }

  get state() {
    return /** @type {State} */ (this.root.dataset.state);
  }

  get layout() {
    return /** @type {Layout} */ (this.root.dataset.layout);
  }

  set layout(layout) {
    this.root.dataset.layout = layout;
  }

  get hasFocus() {
    return this.root.contains(document.activeElement);
  }

  get isFullScreen() {
    return document.fullscreenElement === this.root;
  }

  /**
   * Change the stage's state, and tell the host by an event called "state".
   * @param {State} state
   * @param {string} prompt
   * @param {Button[]} [buttons]  If these are left out, the buttons stay as they are.
   */
  enter(state, prompt, buttons) {
    this.root.dataset.state = state;
    // A screen reader passes every key to an application, but lets a person read through a group.
    const isTrial = ["waiting", "showing", "answering"].includes(state);
    this.root.setAttribute("role", isTrial ? "application" : "group");
    this.root.dispatchEvent(new Event("state"));
    this.showPrompt(prompt);
    if (state !== "answering") this.showReadout("");
    if (state === "ready" || state === "paused") {
      this.sizeWarning = "";
      this.reserveRoomFor("");
    }
    if (buttons) this.showButtons(buttons);
  }

  /**
   * Use a message's translation, if it has one, and write the labels of the lasting elements anew.
   * @param {Partial<Translation>} [translation]
   */
  setLanguage({ lang, words } = {}) {
    if (lang) this.root.lang = lang;
    if (words) this.translate = translator(words);
    const { translate } = this;
    setText(this.pause, translate("Pause"));
    setText(this.fullScreen, translate(this.isFullScreen ? "Leave full screen" : "Full screen"));
    setText(this.save, translate("Save copy"));
    setText(this.open, translate("Open copy"));
    setText(this.download, translate("Download CSV"));
    this.save.title = translate(SAVE_TIP);
    this.open.title = translate("Carry on from a file that Save copy made.");
    this.root.setAttribute("aria-label", translate("Task. Space starts, Escape pauses."));
    this.progress.setAttribute("aria-label", translate("Progress"));
    this.canvas.setAttribute("aria-label", translate("The charts to judge"));
    this.readout.setAttribute("aria-label", translate("Your answer"));
  }

  /** @param {string} text */
  showPrompt(text) {
    this.promptText = text;
    this.restorePrompt();
  }

  /** @param {string} text  It says that a reply is overdue, until `restorePrompt`. */
  showSilence(text) {
    this.prompt.textContent = this.translate(text);
    this.root.toggleAttribute("data-stuck", true);
  }

  restorePrompt() {
    this.prompt.textContent = this.translate(this.promptText);
    this.root.toggleAttribute("data-stuck", this.showsError);
  }

  /**
   * Keep room for `question`, so that the charts do not move as the prompt comes and goes.
   * @param {string} question
   */
  reserveRoomFor(question) {
    if (this.asking.dataset.question === question) return;
    this.asking.dataset.question = question;
    this.fit();
  }

  /** Arrange the question and its buttons so that they fit. Call it when either changes size. */
  fit() {
    const { root, foot } = this;
    const tools = [this.pause, this.fullScreen, this.save, this.open, this.download];
    const barWidth = tools.reduce((width, tool) => width + tool.offsetWidth, TITLE_PIXELS);
    root.toggleAttribute("data-narrow", root.offsetWidth < Math.max(NARROW_PIXELS, barWidth));
    for (const [side, crowded] of ARRANGEMENTS) {
      root.style.setProperty("--side", side);
      root.toggleAttribute("data-crowded", crowded);
      if ([root, foot].every((part) => part.scrollHeight <= part.clientHeight)) break;
    }
  }

  /** @param {string} text */
  showReadout(text) {
    setText(this.readout, text);
  }

  /** @param {string} text  This is already translated. An empty text takes the banner away. */
  showBanner(text) {
    setText(this.banner, text);
    this.root.toggleAttribute("data-trouble", text !== "");
  }

  /**
   * @param {string | null} title
   * @param {string[]} [paragraphs]
   */
  showCard(title, paragraphs = [], isError = false) {
    this.card.replaceChildren();
    this.showsError = isError;
    this.card.classList.toggle("corrlab-error", isError);
    if (title) add(this.card, "strong", null, { textContent: this.translate(title) });
    for (const text of paragraphs) add(this.card, "p", null, { textContent: this.translate(text) });
  }

  /**
   * Buttons that have not changed are kept, so that none goes from under a finger.
   * @param {Button[]} buttons
   */
  showButtons(buttons) {
    const signature = buttons.map(({ key, label }) => key + this.translate(label)).join();
    if (signature === this.signature) return;
    /** @type {string} Stands for the buttons that are on show. */
    this.signature = signature;
    if (this.keys.contains(document.activeElement)) this.root.focus({ preventScroll: true });
    this.keys.replaceChildren();
    for (const button of buttons) {
      if (button.isReadout) this.keys.append(this.readout);
      else this.addKeyButton(button);
    }
    this.fit();
  }

  /** @param {Button} button */
  addKeyButton({ key, label, name, primary, quiet }) {
    let kind = primary ? "primary" : "key";
    if (quiet) kind = "quiet";
    const button = this.addButton(this.keys, kind, (event) => this.actions.key(key, event));
    // A key's name, as in "Start (Space)", has its own element, which a touch screen hides.
    const [whole, words, hint] = this.translate(label).match(/^(.*?)( \([\w.,-]+\))?$/s);
    button.textContent = words;
    if (hint) add(button, "span", "hint").append(hint);
    if (name) button.title = this.translate(name);
    if (name || hint) button.setAttribute("aria-label", button.title || whole);
  }

  /**
   * @param {Element} parent
   * @param {string} name
   * @param {(event: MouseEvent) => void} onClick
   */
  addButton(parent, name, onClick) {
    const button = add(parent, "button", name, { type: "button", textContent: "" });
    // The stage keeps the focus, or the next Space or Enter would press this button again.
    button.addEventListener("mousedown", (event) => event.preventDefault());
    button.addEventListener("click", (event) => {
      this.root.focus({ preventScroll: true });
      onClick(event);
    });
    return button;
  }

  async toggleFullScreen() {
    this.actions.pause();
    try {
      if (this.isFullScreen) await document.exitFullscreen();
      else await this.root.requestFullscreen();
    } catch {
      this.showPrompt("This browser does not allow full screen here.");
    }
  }
}
