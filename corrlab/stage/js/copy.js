// The page's own copy of the journal, which can be saved when the conductor and its disk have gone.

import { saveFile } from "./elements.js";

const CATCH_UP_MS = 1500;

// Every stage on the page shares these, by session id, and they outlast any one of them.
globalThis.corrlabJournals ??= new Map();
const journals = globalThis.corrlabJournals;

export class Copy {
  constructor(chrome, link, signal) {
    this.chrome = chrome;
    this.link = link;
    this.journal = null;
    this.lost = false;
    this.note = "";
    this.saving = 0;
    const warn = (event) =>
      this.lost && this.answers && !this.journal.saved && event.preventDefault();
    window.addEventListener("beforeunload", warn, { signal });
  }

  get answers() {
    return this.journal ? this.journal.answers + Number(Boolean(this.journal.unsaved)) : 0;
  }

  /** By session, each answer that an earlier conductor may not have lived to save. */
  get unsaved() {
    const held = [...journals].filter(([, journal]) => journal.unsaved);
    return Object.fromEntries(held.map(([id, journal]) => [id, journal.unsaved]));
  }

  /** `lines` are the journal's, from line `start` on. `trials` has [attempt, trial] of each answer. */
  take({ session, name, start, lines, trials, answers }) {
    if (!journals.has(session)) journals.set(session, { lines: [], unsaved: null });
    const journal = journals.get(session);
    this.journal = Object.assign(journal, { name, answers });
    if (start > journal.lines.length) {
      this.link.send({ type: "copy" });
      return;
    }
    for (const [offset, line] of lines.entries()) {
      if (journal.lines[start + offset] === line) continue;
      journal.lines.splice(start + offset, Number.POSITIVE_INFINITY, line);
      journal.saved = false;
    }
    const { attempt, trial } = journal.unsaved ?? {};
    if (trials.some((pair) => pair[0] === attempt && pair[1] === trial)) journal.unsaved = null;
    if (this.saving && start === 0) this.download();
  }

  /** Keep an answer until the journal's own line for it arrives. */
  hold(answer) {
    Object.assign(this.journal, { unsaved: { kind: "unsaved", ...answer }, saved: false });
  }

  /** Another tab may have added answers, so a live conductor is asked first. */
  save() {
    if (!this.journal) {
      this.tell("There is nothing to save yet.");
    } else if (this.lost) {
      this.download();
    } else if (!this.saving) {
      this.saving = setTimeout(() => this.download(), CATCH_UP_MS);
      this.link.send({ type: "copy" });
    }
  }

  download() {
    const { journal } = this;
    clearTimeout(this.saving);
    this.saving = 0;
    const lines = [...journal.lines, ...(journal.unsaved ? [JSON.stringify(journal.unsaved)] : [])];
    saveFile(journal.name, `${lines.join("\n")}\n`, "application/jsonl");
    journal.saved = true;
  }

  async open(file) {
    const refusal = this.link.line.refusal?.(file);
    if (refusal) this.tell(refusal);
    else this.link.send({ type: "open", name: file.name }, await file.arrayBuffer());
  }

  tell(note) {
    this.note = note;
    this.watch(!this.lost);
  }

  watch(connected) {
    this.lost = !connected;
    const count = this.answers === 1 ? "1 answer" : `${this.answers} answers`;
    this.chrome.announce(connected ? this.note : this.link.line.loss(count));
  }
}
