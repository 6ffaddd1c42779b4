// The end of a served lab: the results, and the buttons that save them and the person's answers.
//
// Results come in editions: "Fitting…", then the sentences and curves, and last the same with the
// methods that are folded away. The server makes that last one only when this page asks for it.

/** @import { Results } from "../../stage/js/messages.js" */
/** @import { Translate } from "../../stage/js/translate.js" */

/**
 * @typedef {object} Host  What the results need of their page.
 * @property {() => boolean} isConnected
 * @property {() => void} unfold  Ask the server for the last edition.
 * @property {() => void} saveAnswers
 */

import { add, saveFile, setText } from "../../stage/js/elements.js";

const RESULT = ".corrlab-results";

export class Outcome {
  isWhole = false; // Whether the edition on show is the last.
  wantsWhole = false;
  isSaving = false; // Whether Save my result is waiting for the last edition.
  /** @type {Element | null} The heading of the fold that was opened last. */
  opened = null;

  /**
   * @param {Element} parent
   * @param {Translate} translate
   * @param {Host} host
   */
  constructor(parent, translate, host) {
    this.host = host;
    this.translate = translate;
    const { lang } = document.documentElement;
    const root = add(parent, "section", "outcome", { ariaLabel: translate("Your result") });
    const above = add(root, "div", null, { lang, className: "corrlab-above corrlab-controls" });
    this.content = add(root, "div", "content");
    const below = add(root, "div", "controls", { lang });
    this.save = add(above, "button", null, { textContent: "", hidden: true });
    this.save.onclick = () => this.saveWhenWhole();
    this.answers = add(below, "button", null, { textContent: translate("Download my answers") });
    this.answers.hidden = true;
    this.answers.onclick = host.saveAnswers;
    /** @param {Event & {target: HTMLDetailsElement}} event */
    const toggled = ({ target }) => {
      if (!target.open) return;
      this.opened = target.querySelector("summary");
      this.askForWhole();
    };
    root.addEventListener("toggle", toggled, { capture: true });
  }

  /** @param {Pick<Results, "html" | "settled">} edition */
  show({ html, settled }) {
    const fresh = document.createElement("div");
    fresh.innerHTML = html;
    const hasResult = Boolean(fresh.querySelector(RESULT));
    // After a reconnection the editions begin again, and must not take the place of a fuller one.
    const isLesser = !settled && (this.isWhole || !hasResult) && !this.save.hidden;
    if (!isLesser) {
      this.isWhole = settled;
      this.replaceContent(fresh);
      this.save.hidden = !hasResult;
      this.answers.hidden = !html;
    }
    if (settled && !hasResult) this.wantsWhole = this.isSaving = false;
    if (!settled && hasResult && this.wantsWhole) this.host.unfold();
    if (settled && this.isSaving) this.saveNow();
    this.showProgress();
  }

  /** The connection has ended, so a file that is waiting to be saved will get no fuller. */
  lost() {
    if (this.isSaving) this.saveNow();
  }

  /** @param {Element} fresh */
  replaceContent(fresh) {
    // Safari does not keep a reader's place when a fold further up grows.
    const place = () => this.opened?.getBoundingClientRect().top ?? 0;
    const before = place();
    copyChanges(this.content, fresh);
    if (this.opened?.isConnected) scrollBy(0, place() - before);
  }

  askForWhole() {
    this.wantsWhole = true;
    if (!this.isWhole && this.host.isConnected()) this.host.unfold();
  }

  /** With no server, the file has what the page has. */
  saveWhenWhole() {
    this.isSaving = true;
    if (this.isWhole || !this.host.isConnected()) this.saveNow();
    else this.askForWhole();
    this.showProgress();
  }

  saveNow() {
    this.isSaving = false;
    this.showProgress();
    const copy = document.implementation.createHTMLDocument(document.title);
    for (const part of document.querySelectorAll("meta, style")) {
      copy.head.append(part.cloneNode(true));
    }
    add(copy.body, "section", "outcome").append(this.content.cloneNode(true));
    // A fold that has only the promise of its plots would never keep it.
    for (const fold of this.isWhole ? [] : copy.querySelectorAll("details")) fold.remove();
    saveFile("my-result.html", `<!doctype html>${copy.documentElement.outerHTML}`, "text/html");
  }

  showProgress() {
    setText(this.save, this.translate(this.isSaving ? "Drawing…" : "Save my result"));
  }
}

/**
 * Make the children of `shown` like those of `fresh`. What is the same is left alone, so a fold
 * stays open and keeps the focus, and no picture is loaded again.
 * @param {Node} shown
 * @param {Node} fresh
 */
function copyChanges(shown, fresh) {
  const [olds, news] = [[...shown.childNodes], [...fresh.childNodes]];
  for (const [at, next] of news.entries()) {
    const old = olds[at];
    if (!old) shown.appendChild(next);
    else if (isSameTag(old, next)) copyChanges(old, next);
    else old.replaceWith(next);
  }
  for (const old of olds.slice(news.length)) old.remove();
}

/**
 * Whether two nodes are alike but for their children, and for a fold's being open.
 * @param {Node} old
 * @param {Node} next
 */
function isSameTag(old, next) {
  if (old instanceof HTMLDetailsElement) return next instanceof HTMLDetailsElement;
  return old.cloneNode().isEqualNode(next.cloneNode());
}
