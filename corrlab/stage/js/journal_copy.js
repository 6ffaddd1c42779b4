// The page's own copy of the journal. A person can save it even when Python and its disk have gone.

/** @import { Connection } from "./connection.js" */
/** @import { JournalUpdate, ToConductor, Unsaved } from "./messages.js" */
/** @import { StageView } from "./stage_view.js" */

/**
 * @typedef {object} Journal
 * @property {string[]} lines
 * @property {Unsaved | null} unsaved
 * @property {string} [name]
 * @property {number} [answers]
 * @property {boolean} [isDownloaded]  Whether the person has a file with all that is here.
 */

import { saveFile } from "./elements.js";

// How long Save copy waits for the conductor's latest lines, before it saves what the page has.
const CATCH_UP_MS = 1500;
const CSV_MS = 8000; // How long it waits for a CSV, which takes more work.

// The journals are kept by session id for the whole page. They outlast any one stage, and even an
// upgrade of corrlab, so that the next kernel can save an answer that the last one missed.
globalThis.corrlabJournals ??= new Map();
/** @type {Map<string, Journal>} */
export const journals = globalThis.corrlabJournals;

/**
 * The lines of a journal as a file would have them, with any answer that Python has yet to save.
 * @param {Journal} journal
 */
export function linesOf({ lines, unsaved }) {
  return unsaved ? [...lines, JSON.stringify(unsaved)] : lines;
}

export class JournalCopy {
  /** @type {Journal | null} */
  journal = null;
  isCutOff = false;
  note = "";
  saveTimer = 0;
  wantsCsv = false;

  /**
   * @param {StageView} view
   * @param {Connection} connection
   * @param {AbortSignal} signal
   */
  constructor(view, connection, signal) {
    this.view = view;
    this.connection = connection;
    // Closing the page would lose what may be the only copy, so the browser is made to ask first.
    const atStake = () =>
      connection.transport.keepsAnswers ? this.journal?.unsaved : this.answers;
    const isAtRisk = () => this.isCutOff && atStake() && !this.journal.isDownloaded;
    addEventListener("beforeunload", (event) => isAtRisk() && event.preventDefault(), { signal });
  }

  get answers() {
    return this.journal ? this.journal.answers + Number(Boolean(this.journal.unsaved)) : 0;
  }

  /** By session id, each answer that an earlier conductor may have stopped before saving. */
  get unsaved() {
    const held = [...journals].filter(([, journal]) => journal.unsaved);
    return Object.fromEntries(held.map(([id, journal]) => [id, journal.unsaved]));
  }

  /** @param {JournalUpdate} update */
  update({ session, name, start, lines, trials, answers }) {
    if (!journals.has(session)) journals.set(session, { lines: [], unsaved: null });
    const journal = journals.get(session);
    this.journal = Object.assign(journal, { name, answers });
    if (start > journal.lines.length) {
      this.connection.send({ type: "copy" }); // Some lines were missed, so ask for them all.
      return;
    }
    for (const [offset, line] of lines.entries()) {
      if (journal.lines[start + offset] === line) continue;
      journal.lines.splice(start + offset, Number.POSITIVE_INFINITY, line);
      journal.isDownloaded = false;
    }
    const { attempt, trial } = journal.unsaved ?? {};
    if (trials.some((pair) => pair[0] === attempt && pair[1] === trial)) journal.unsaved = null;
    if (this.saveTimer && start === 0) this.download();
  }

  /**
   * Keep an answer until the journal's own line for it arrives.
   * @param {Unsaved} unsaved
   */
  keepUnsaved(unsaved) {
    Object.assign(this.journal, { unsaved, isDownloaded: false });
  }

  /**
   * Save the copy as a file. Another tab may have added answers, so Python is asked first.
   * @param {ToConductor} request  With `download`, the copy is saved only if no CSV comes.
   */
  save(request = { type: "copy" }) {
    if (!this.journal) {
      this.showNote(this.view.translate("There is nothing to save yet."));
    } else if (!this.connection.transport.connected) {
      this.download();
    } else if (!this.saveTimer) {
      const wait = request.type === "copy" ? CATCH_UP_MS : CSV_MS;
      this.saveTimer = setTimeout(() => this.download(), wait);
      this.wantsCsv = request.type === "download";
      this.connection.send(request);
    }
  }

  /**
   * @param {string} name
   * @param {BlobPart} bytes
   */
  takeCsv(name, bytes) {
    if (this.wantsCsv) this.stopWaiting();
    saveFile(name, bytes, "text/csv");
  }

  stopWaiting() {
    clearTimeout(this.saveTimer);
    this.saveTimer = 0;
  }

  download() {
    const { journal } = this;
    this.stopWaiting();
    saveFile(journal.name, `${linesOf(journal).join("\n")}\n`, "application/jsonl");
    journal.isDownloaded = true;
  }

  /** @param {File} file  A copy that was saved earlier, for the conductor to carry on from. */
  async open(file) {
    const refusal = this.connection.transport.refusal?.(this.view.translate, file);
    if (refusal) this.showNote(refusal);
    else this.connection.send({ type: "open", name: file.name }, await file.arrayBuffer());
  }

  /** @param {string} note */
  showNote(note) {
    this.note = note;
    this.showStatus();
  }

  /**
   * The banner has the latest note or, while the conductor is out of reach, what to do about it.
   */
  showStatus() {
    const { view } = this;
    const { transport } = this.connection;
    this.isCutOff = !transport.connected;
    view.showBanner(this.isCutOff ? transport.loss(view.translate, this.answers) : this.note);
  }
}
