// The teacher's controls, on their own page or in a notebook: the link, its QR code, and how far
// each person has got. overview.py answers the requests.

/**
 * @typedef {{address: string, adapter: string, used: boolean}} Address
 *
 * @typedef {object} Person
 * @property {string} id
 * @property {number | null} progress  It is null for an entry that is not counted, and `task` then
 *   says why.
 * @property {boolean} released
 * @property {string} [group]
 * @property {string} [task]
 * @property {number} [idle]  The seconds since their last answer.
 *
 * @typedef {object} Notice  Trouble that people have met, with its cause and its remedy.
 * @property {string} text
 * @property {string[]} who
 * @property {number} [time]  When it last happened, in seconds. One that still holds has none.
 * @property {{label: string, request: object}} [action]
 *
 * @typedef {object} Status
 * @property {"status"} type
 * @property {string} name
 * @property {string | null} section
 * @property {(string | null)[]} sections
 * @property {string} link
 * @property {string} qr  An SVG picture.
 * @property {Address[]} [addresses]
 * @property {string} advice
 * @property {string[]} edits  What an edit of the lab does to those who had begun it.
 * @property {Notice[]} notices
 * @property {number} empty  How many codes have signed in and answered nothing.
 * @property {string} [trouble]  What a notebook has found to be wrong with its server.
 * @property {string} refusal  Why the request that this answers was not carried out.
 * @property {boolean} closed
 * @property {Person[]} people
 * @property {string} [teacher]  The teacher's own link, which only a notebook is sent.
 */

import { add, setText } from "../../stage/js/elements.js";

const POLL_MS = 2000;
const STALE_MS = 12_000;
const IDLE_SECONDS = 90;
/** @type {Intl.DateTimeFormatOptions} */
const WHEN = { month: "short", day: "numeric", hour: "2-digit", minute: "2-digit" };

export class TeacherControls {
  /** @type {string | null | undefined} It is undefined until the first reply. */
  section;

  /**
   * @param {Element} parent
   * @param {(request: object) => void} send  The host must give each reply to `show`.
   * @param {AbortSignal} [signal]
   */
  constructor(parent, send, signal) {
    // A refusal stays on the page until the teacher next asks for something.
    this.send = (/** @type {object} */ request) => {
      setText(this.refusal, "");
      send(request);
    };
    /** @type {Map<string, HTMLTableRowElement>} */
    this.rows = new Map();
    const root = add(parent, "div", "teacher-controls");
    this.notices = add(root, "div", "mishaps", { role: "alert" });
    const card = add(root, "div", "join");
    this.qr = add(card, "div", "qr");
    const words = add(card, "div", "words");
    this.name = add(words, "h2");
    this.link = add(words, "a", "link", { target: "_blank", rel: "noreferrer" });
    this.count = add(words, "p", "count", { role: "status" });
    this.advice = add(words, "p", "advice");
    const group = { role: "group", ariaLabel: "The link's address" };
    this.addresses = add(add(words, "p"), "span", "actions", group);
    this.trouble = add(words, "p", "trouble", { role: "alert" });
    this.refusal = add(words, "p", "trouble", { role: "alert" });
    /** @type {HTMLElement} The row of buttons, to which a host adds its own. */
    this.tools = add(words, "div", "actions");
    this.addButton("Show the link large", () => card.requestFullscreen?.());
    this.closeButton = this.addButton("Close", () =>
      this.send({ type: this.closed ? "reopen" : "close" }),
    );
    this.edits = add(root, "p", "edits", { role: "status" });
    this.addSections(add(root, "details"));
    const details = add(root, "details", "people");
    add(details, "summary", null, { textContent: "Who has joined" });
    const hideIds = () => {
      for (const list of [details, ...this.notices.querySelectorAll("details")]) list.open = false;
    };
    document.addEventListener("corrlab-hide-ids", hideIds, { signal });
    const clearing = add(details, "p");
    this.clear = add(clearing, "button", null, { type: "button" });
    this.clear.onclick = () => this.send({ type: "clear" });
    clearing.append(
      " These codes signed in and answered nothing. No answer is deleted, and anyone who is " +
        "still reading the instructions can go on.",
    );
    const releasing = add(details, "p");
    this.releaseAll = add(releasing, "button", null, { type: "button" });
    releasing.append(
      " For an hour, anyone who types a code can take it to a new device. Use it when the " +
        "link's address has changed, and students do not have their keys.",
    );
    const list = { tabIndex: 0, role: "group", ariaLabel: "Who has joined" };
    const table = add(add(details, "div", "list", list), "table");
    const head = add(add(table, "thead"), "tr");
    for (const textContent of ["Code", "Group", "Progress", "Now", "Device"]) {
      add(head, "th", null, { textContent });
    }
    this.body = add(table, "tbody");

    // Send one request at a time, or a busy kernel would come back to a pile of them.
    this.repliedAt = this.sentAt = 0;
    const poll = () => {
      const waiting = this.sentAt > this.repliedAt;
      const overdue = Date.now() - this.sentAt > STALE_MS;
      if (waiting && overdue) this.trouble.textContent = "This is out of date: there is no reply.";
      if (document.hidden || (waiting && !overdue)) return;
      this.sentAt = Date.now();
      send({ type: "look" });
    };
    const timer = setInterval(poll, POLL_MS);
    signal?.addEventListener("abort", () => clearInterval(timer));
  }

  /** @param {Element} details */
  addSections(details) {
    add(details, "summary", null, { textContent: "Start a new section" });
    const textContent =
      "Newcomers then join it, by the same link. Each section has its own codes and results, and " +
      "people who have begun stay in theirs.";
    add(details, "p", null, { textContent });
    const form = add(details, "form", "actions");
    const label = add(form, "label", null, { textContent: "The section's name " });
    const name = add(label, "input", null, { required: true, placeholder: "Tuesday" });
    add(form, "button", null, { textContent: "Start section" });
    form.onsubmit = (event) => {
      event.preventDefault();
      this.send({ type: "section", name: name.value });
      form.reset();
    };
    this.sections = add(add(details, "p"), "span", "actions");
  }

  /**
   * @param {string} textContent
   * @param {() => void} onclick
   */
  addButton(textContent, onclick) {
    return add(this.tools, "button", null, { type: "button", textContent, onclick });
  }

  /** @param {Status} status */
  show(status) {
    const { name, section, link, qr, addresses = [], advice, trouble, closed, people } = status;
    this.repliedAt = Date.now();
    this.closed = closed;
    if (this.link.textContent !== link) {
      this.qr.innerHTML = qr;
      Object.assign(this.link, { href: link, textContent: link });
    }
    const joined = people.filter(({ progress }) => progress !== null);
    const finished = joined.filter(({ progress }) => progress === 1).length;
    const closure = closed ? " · Closed to new people" : "";
    setText(this.name, section ? `${name} · ${section}` : name);
    this.showSections(status);
    setText(this.edits, status.edits.join("\n"));
    if (status.refusal) setText(this.refusal, status.refusal);
    // Each release ends when its owner answers, so "everyone" soon means most of the class.
    const open = people.filter(({ released }) => released).length;
    const areReleased = open > 0 && 2 * open > people.length;
    setText(this.releaseAll, areReleased ? "End every release" : "Release everyone");
    this.releaseAll.onclick = () => this.send({ type: areReleased ? "keep-all" : "release-all" });
    setText(this.count, `${joined.length} joined · ${finished} finished${closure}`);
    setText(this.advice, trouble ? "" : advice); // The advice is about a link that works.
    this.showAddresses(addresses.length > 1 ? addresses : []);
    setText(this.trouble, trouble ?? "");
    this.showNotices(status.notices);
    setText(this.clear, `Clear ${status.empty} empty ${status.empty === 1 ? "seat" : "seats"}`);
    this.clear.parentElement.hidden = status.empty === 0;
    setText(this.closeButton, closed ? "Reopen" : "Close");
    const sorted = people.sort((a, b) => a.id.localeCompare(b.id, undefined, { numeric: true }));
    const rows = sorted.map((person) => this.row(person));
    const same = rows.length === this.body.rows.length;
    if (!same || rows.some((row, i) => row !== this.body.rows[i]))
      this.body.replaceChildren(...rows);
  }

  /**
   * The ids are folded away, as the page may be projected. Elements are reused, so that an update
   * neither closes a fold nor swallows a click.
   * @param {Notice[]} notices
   */
  showNotices(notices) {
    const boxes = this.notices.children;
    while (boxes.length > notices.length) this.notices.lastChild.remove();
    for (const [at, { text, who, time, action }] of notices.entries()) {
      const box = boxes[at] ?? this.addNotice();
      const when = new Date(time * 1000).toLocaleString([], WHEN);
      setText(box.querySelector("p"), time ? `${when}: ${text}` : text);
      box.querySelector("details").hidden = who.length === 0;
      setText(box.querySelector("summary"), `Who is affected (${who.length})`);
      setText(box.querySelector("details p"), who.join(", "));
      this.showChoices(
        box.querySelector("span"),
        action ? [{ text: action.label, request: action.request }] : [],
      );
    }
  }

  addNotice() {
    const box = add(this.notices, "div", "mishap");
    add(box, "p");
    const details = add(box, "details");
    add(details, "summary");
    add(details, "p");
    add(add(box, "p"), "span", "actions");
    return box;
  }

  /**
   * Show a button for each section, and tell the class view when another has been started.
   * @param {Status} status
   */
  showSections({ section, sections }) {
    const choices = sections.map((name) => ({
      text: `${name === section ? "✓ Now in" : "Go back to"} ${name ?? "no section"}`,
      request: { type: "section", name },
    }));
    this.showChoices(this.sections, choices.length > 1 ? choices : []);
    if (this.section !== undefined && this.section !== section)
      document.dispatchEvent(new Event("corrlab-section"));
    this.section = section;
  }

  /**
   * Show a button for each address. It says "Using" only once a reply confirms the choice.
   * @param {Address[]} addresses
   */
  showAddresses(addresses) {
    const choices = addresses.map(({ address, adapter, used }) => ({
      text: `${used ? "✓ Using" : "Use"} ${address} (${adapter})`,
      request: { type: "address", address },
    }));
    this.showChoices(this.addresses, choices);
  }

  /**
   * Buttons are reused, so that an update does not take the focus from one.
   * @param {HTMLElement} row
   * @param {{text: string, request: object}[]} choices
   */
  showChoices(row, choices) {
    const buttons = row.getElementsByTagName("button");
    row.parentElement.hidden = choices.length === 0;
    while (buttons.length > choices.length) row.lastChild.remove();
    for (const [at, { text, request }] of choices.entries()) {
      const button = buttons[at] ?? add(row, "button", null, { type: "button" });
      setText(button, text);
      button.onclick = () => this.send(request);
    }
  }

  /**
   * A person's row of the table. Rows are reused, so that an update does not swallow a click.
   * @param {Person} person
   */
  row({ id, group, task, progress, idle, released }) {
    if (!this.rows.has(id)) {
      const row = document.createElement("tr");
      const cells = [id, "", "", "", ""].map((textContent) =>
        add(row, "td", null, { textContent }),
      );
      const title = "Let another device take this code over";
      add(cells[2], "progress", null, { ariaLabel: "Progress" });
      add(cells[4], "button", null, { type: "button", title });
      this.rows.set(id, row);
    }
    const row = this.rows.get(id);
    const away = idle > IDLE_SECONDS ? `, idle for ${Math.round(idle / 60)} min` : "";
    const doing = progress === 1 ? "finished" : task + away;
    setText(row.cells[1], group ?? "");
    setText(row.cells[3], doing);
    row.querySelector("progress").value = progress ?? 0;
    const button = row.querySelector("button");
    setText(button, released ? "Released: undo" : "Release");
    button.onclick = () => this.send({ type: released ? "keep" : "release", participant: id });
    return row;
  }
}
