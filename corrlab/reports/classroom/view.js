// The teacher's view, the same in a notebook and by the teacher's link. view.py answers it.

/** @import { Line } from "./requests.js" */

import { add, addFileChooser, saveFile, setText } from "../../stage/js/elements.js";
import { findStudent } from "./finder.js";
import { Pace } from "./pace.js";
import { addBox, addButton, fill } from "./parts.js";
import { Projector } from "./projector.js";
import { Requests } from "./requests.js";

const CHECK_MS = 100;
const LONGEST_CODE = 100;

export class ClassView {
  /** @type {string | null} The class that was picked from the menu, or null for the default. */
  #picked = null;
  /** @type {string[]} */
  #classes = [];
  #pace = new Pace();
  /** @type {{large?: boolean, unread?: number, find?: string, opened?: string[]}} */
  #shown = {};
  #due = 0;
  #isAsking = false;
  #isOutdated = false;
  /** @type {File | null} */
  #roster = null;

  /**
   * @param {Element} parent
   * @param {Line} line  The host must give each reply to `requests.receive`.
   * @param {{hideIds: boolean, downloads: boolean, advice: string}} options  With `downloads`, files
   *   come to the browser. `advice` follows the warning that the view is out of date.
   * @param {AbortSignal} [signal]
   */
  constructor(parent, line, { hideIds, downloads, advice }, signal) {
    this.requests = new Requests(line);
    this.root = add(parent, "div", "class");
    this.root.classList.add("tex2jax_ignore", "mathjax_ignore");
    this.stale = add(this.root, "p", "stale", { role: "alert" });
    this.status = add(this.root, "div", null, { textContent: "Reading the answers…" });
    const tools = add(this.root, "div", "view-tools");
    this.#addViewing(add(tools, "div", "row"), hideIds);
    const saving = add(tools, "div", "row");
    this.projector = new Projector(saving, signal);
    saving.addEventListener("projecting", () => this.#update());
    saving.addEventListener("moved", (/** @type {CustomEvent} */ { detail }) => {
      if (detail.wantsMore) this.#pace.hurryDeck();
      this.#askSoon();
    });
    this.#addSaving(saving, downloads);
    this.#addComparing(add(tools, "details"));
    this.#addGradebook(add(tools, "details"));
    this.notice = add(this.root, "p", "notice", { role: "status" });
    this.results = add(this.root, "div");
    this.people = add(this.root, "div");
    this.corrected = add(this.root, "p", "notice", { role: "status" });
    this.people.addEventListener("toggle", () => this.#askIfOpened(), { capture: true });
    this.#listenForCorrections();
    this.#hide();

    const timer = setInterval(() => {
      const since = this.requests.check();
      const { unread } = this.#shown;
      const reading = unread ? `Older files are still being read: ${unread} to go.` : "";
      setText(this.stale, since ? `Not updated since ${since}. ${advice}` : reading);
      this.projector.warn(since ? `This is out of date. Not updated since ${since}` : reading);
      if (!document.hidden) this.#askIfDue();
    }, CHECK_MS);
    signal?.addEventListener("abort", () => clearInterval(timer));
    document.addEventListener("corrlab-section", () => this.#reset(), { signal });
    this.#askIfDue();
  }

  /** Go back to the default class, as the teacher has started another section. */
  #reset() {
    this.#picked = null;
    this.#classes = [];
    for (const box of this.others.querySelectorAll("input")) box.checked = false;
    this.#update();
  }

  /**
   * @param {Element} row
   * @param {boolean} hideIds
   */
  #addViewing(row, hideIds) {
    const label = add(row, "label", null, { textContent: "Class ", hidden: true });
    this.menu = add(label, "select", null, { ariaLabel: "Class" });
    this.menu.onchange = () => {
      this.#picked = this.menu.selectedIndex ? this.menu.value : null;
      this.#update();
    };
    this.hideIds = addBox(row, "Hide ids", () => {
      this.#hide();
      if (this.hideIds.checked) document.dispatchEvent(new Event("corrlab-hide-ids"));
    });
    this.hideIds.checked = hideIds;
    this.flagged = addBox(row, "Leave out the flagged", () => this.#update());
    const finder = add(row, "label", null, { textContent: "Find " });
    this.code = add(finder, "input", null, { placeholder: "Your code", autocomplete: "off" });
    this.verdict = add(row, "span", null, { role: "status" });
    this.code.oninput = () => {
      this.#find();
      if (this.#shown.large) this.#askSoon();
    };
  }

  /**
   * @param {Element} row
   * @param {boolean} downloads
   */
  #addSaving(row, downloads) {
    /** @param {object} request */
    const save = (request) => this.#act(() => this.#ask(request), this.notice);
    addButton(row, "Save report", () => save({ type: "report", hide_ids: true }));
    this.withIds = addButton(row, "Save report with ids", () => save({ type: "report" }));
    addButton(row, "Save students' pages", () => save({ type: "pages" }));
    addButton(row, downloads ? "Download CSV" : "Save CSV", () => save({ type: "answers" }));
  }

  /** @param {Element} details */
  #addComparing(details) {
    add(details, "summary", null, { textContent: "Compare with another section, week or year" });
    this.others = add(details, "div", "row", { role: "group", ariaLabel: "Compare with" });
    const row = add(details, "div", "row");
    this.pool = addBox(row, "Pool them with this class instead", () => this.#update());
    const chooser = addFileChooser(row, ([file]) => {
      const send = async () => this.requests.ask({ type: "earlier", ...(await this.#send(file)) });
      this.#act(send, this.notice);
    });
    addButton(row, "Add an earlier class…", () => chooser.click());
    add(row, "span", null, { textContent: "Choose its CSV, or a zip of its folder." });
  }

  /** @param {Element} details */
  #addGradebook(details) {
    add(details, "summary", null, { textContent: "Gradebook" });
    const textContent =
      "It has a row for each student, across all sections and weeks. With the grade export of " +
      "Canvas or Moodle as a roster, you get that file back with the labs added, ready to import.";
    add(details, "p", null, { textContent });
    const row = add(details, "div", "row");
    const skipped = addBox(row, "Count skipped tasks as done", () => {});
    /** @param {File | null} file */
    const use = (file) => {
      this.#roster = file;
      saveFilled.hidden = !file;
      setText(choose, file ? `Do not use ${file.name}` : "Choose a roster…");
    };
    const chooser = addFileChooser(row, ([file]) => use(file));
    const choose = addButton(row, "Choose a roster…", () =>
      this.#roster ? use(null) : chooser.click(),
    );
    /** @param {boolean} filled */
    const save = (filled) =>
      this.#act(async () => {
        const roster = this.#roster && (await this.#send(this.#roster));
        return this.#ask({ type: "gradebook", count_skipped: skipped.checked, filled, ...roster });
      }, this.notice);
    addButton(row, "Save gradebook", () => save(false));
    const saveFilled = addButton(row, "Save the roster with grades", () => save(true));
    saveFilled.hidden = true;
  }

  #listenForCorrections() {
    /** @param {object} fields */
    const correct = (fields) =>
      this.#act(() => this.requests.ask({ type: "correct", ...fields }), this.corrected);
    this.people.addEventListener("click", ({ target, detail }) => {
      const { request, key } = /** @type {HTMLElement} */ (target).dataset;
      // The second click of two may land on the button of the row that has moved up.
      if (request && detail < 2) correct({ request, key });
    });
    this.people.addEventListener("submit", (event) => {
      event.preventDefault();
      const form = /** @type {HTMLFormElement} */ (event.target);
      correct({ request: "merge", ...Object.fromEntries(new FormData(form)) });
      form.reset();
    });
  }

  /** Ids leave the screen at once, whether or not the other end can be reached. */
  #hide() {
    const hidden = this.hideIds.checked;
    this.code.type = hidden ? "password" : "text";
    this.withIds.hidden = hidden;
    if (hidden) {
      fill(this.people, "");
      for (const notice of [this.notice, this.corrected]) setText(notice, "");
    }
    this.#update();
  }

  #find() {
    // Of a large class the page has only some students, and asks for whoever is looked up.
    const isWaiting = this.#shown.large && this.#shown.find !== this.#wanted().find;
    const otherwise = isWaiting ? "Looking…" : undefined;
    setText(this.verdict, findStudent(this.results, this.code.value, otherwise));
  }

  /** What is to be on show, which the other end needs to know. */
  #wanted() {
    const folds = [...this.people.querySelectorAll("[data-fold][open]")];
    return {
      find: this.code.value.trim().slice(0, LONGEST_CODE) || null,
      opened: folds.map((fold) => fold.getAttribute("data-fold")),
    };
  }

  /** A folded part is sent once it is opened. Renewing the list opens it too, and needs nothing. */
  #askIfOpened() {
    if (String(this.#wanted().opened) !== String(this.#shown.opened)) this.#askSoon();
  }

  #choices() {
    const ticked = [...this.others.querySelectorAll("input")].filter((box) => box.checked);
    const first = this.#picked ?? this.#classes[0];
    const isDefault = !first || (this.#picked === null && !ticked.length);
    return {
      classes: isDefault ? [] : [first, ...ticked.map((box) => box.value)],
      pool: this.pool.checked,
      leave_out_flagged: this.flagged.checked,
      hide_ids: this.hideIds.checked,
    };
  }

  /** @param {object} request  It is sent with the page's choices. */
  #ask(request) {
    return this.requests.ask({ ...this.#choices(), ...request });
  }

  /** @param {File} file */
  #send(file) {
    return this.requests.upload(file, (share) =>
      setText(this.notice, `Sending ${file.name}: ${10 * Math.floor(10 * share)}%`),
    );
  }

  /**
   * Do what the teacher asked, and say how it went.
   * @param {() => Promise<any>} request
   * @param {Element} notice
   */
  async #act(request, notice) {
    const wasHidden = this.hideIds.checked;
    setText(notice, "Working…");
    notice.classList.remove("corrlab-problems");
    try {
      const { name, bytes, notice: text } = await request();
      if (bytes) saveFile(name, bytes, "application/octet-stream");
      // A notice can name someone, and the ids may have been hidden while it was on its way.
      const said = this.hideIds.checked && !wasHidden ? "Done." : text;
      setText(notice, bytes ? `Downloaded ${name}. ${said}` : said);
    } catch (error) {
      setText(notice, error.message);
      notice.classList.add("corrlab-problems");
    }
    this.#update();
  }

  #update() {
    this.#pace.forget();
    this.#isOutdated = this.#isAsking;
    this.#askSoon();
  }

  #askSoon() {
    this.#due = 0;
    queueMicrotask(() => this.#askIfDue());
  }

  /** One request goes at a time, or a busy process would come back to a pile of them. */
  async #askIfDue() {
    const started = performance.now();
    if (this.#isAsking || started < this.#due) return;
    const { projecting: projected, showing } = this.projector;
    const part = projected
      ? this.#pace.next(showing)
      : { ...this.#pace.next(null), ...this.#wanted() };
    const asked = { ...this.#choices(), projected, ...part };
    this.#isAsking = true;
    this.#due = Infinity;
    const reply = await this.requests
      .ask({ type: "view", ...asked })
      .catch((error) => ({ trouble: error.message }));
    this.#isAsking = false;
    // The teacher chose something else meanwhile, such as to hide the ids.
    if (this.#isOutdated) return this.#update();
    const now = performance.now();
    const next = now + this.#pace.note(asked, reply, now - started);
    if (this.#due === Infinity) this.#due = this.requests.wasCutOff ? 0 : next;
    this.#shown = { ...this.#shown, ...part, unread: reply.unread };
    if (reply.trouble) this.#showTrouble(reply.trouble);
    else if (reply.edition) this.#show(reply);
    this.#find();
  }

  /** @param {string} text */
  #showTrouble(text) {
    const html = add(document.createElement("div"), "p", "problems", { textContent: text });
    this.#pace.forget();
    fill(this.status, html.outerHTML);
    this.projector.show(html.outerHTML);
  }

  /** @param {Record<string, any>} reply */
  #show({ slides, whole, large, classes, earlier, status, results, people }) {
    if (slides !== undefined) {
      return whole ? this.projector.show(slides) : this.projector.renew(slides);
    }
    this.#shown.large = large;
    this.#showClasses(classes, earlier);
    fill(this.status, status);
    fill(this.results, results);
    // To replace a menu would close it, so the list waits while one is in use.
    const isChoosing = this.people.querySelector("select:focus");
    if (isChoosing) this.#pace.forget();
    else fill(this.people, people);
  }

  /**
   * @param {string[]} classes
   * @param {string[]} earlier  Classes that can only be compared with.
   */
  #showClasses(classes, earlier) {
    if (!classes.includes(this.#picked)) this.#picked = null;
    if (JSON.stringify(classes) !== JSON.stringify(this.#classes)) {
      this.menu.replaceChildren(...classes.map((name) => new Option(name, name)));
      this.menu.value = this.#picked ?? classes[0];
      this.menu.parentElement.hidden = classes.length < 2;
      this.#classes = classes;
    }
    const names = [...classes, ...earlier].filter((name) => name !== this.menu.value);
    const boxes = [...this.others.querySelectorAll("input")];
    this.pool.parentElement.hidden = classes.length < 2;
    if (JSON.stringify(names) === JSON.stringify(boxes.map((box) => box.value))) return;
    this.others.replaceChildren();
    for (const value of names) {
      const checked = boxes.some((box) => box.value === value && box.checked);
      Object.assign(
        addBox(this.others, value, () => this.#update()),
        { value, checked },
      );
    }
  }
}
