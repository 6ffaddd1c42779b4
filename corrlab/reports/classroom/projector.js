// A button that shows a class's slides on the whole screen, one at a time.

const STEPS = new Map([
  ["ArrowRight", 1],
  ["ArrowDown", 1],
  ["PageDown", 1],
  ["ArrowLeft", -1],
  ["ArrowUp", -1],
  ["PageUp", -1],
  ["Home", -Infinity],
  ["End", Infinity],
]);

/**
 * It adds itself to `parent`, and leaves when `signal` aborts. Whenever `projecting` changes,
 * `parent` gets an event of that name, and it gets "moved" when another slide is shown. So a host
 * need fetch a slide only while it is seen.
 */
export class Projector {
  /** @type {HTMLElement[]} */
  #slides = [];
  #place = 0;
  /** @type {string | null} The key of the slide that the teacher last moved to. */
  #key = null;
  #parent;
  #dialog;
  #screen;
  #frame;
  #count;
  #warning;
  #back;
  #next;

  /**
   * @param {Element} parent
   * @param {AbortSignal} signal
   */
  constructor(parent, signal) {
    /**
     * @template {keyof HTMLElementTagNameMap} Tag
     * @param {Element} to
     * @param {Tag} tag
     * @param {string} className
     */
    const add = (to, tag, className, textContent = "") =>
      to.appendChild(Object.assign(document.createElement(tag), { className, textContent }));
    /** @type {(to: Element, label: string, action: () => void) => HTMLButtonElement} */
    const button = (to, label, action) => {
      const made = add(to, "button", "", label);
      made.type = "button";
      made.addEventListener("click", action, { signal });
      return made;
    };
    this.#parent = parent;
    const opener = button(parent, "Project", () => this.#open());
    opener.className = "corrlab-project";
    // A dialog covers the window even where full screen is refused, as it is on an iPhone.
    this.#dialog = add(parent, "dialog", "corrlab-projector tex2jax_ignore mathjax_ignore");
    this.#dialog.setAttribute("aria-label", "The class's results");
    this.#screen = add(this.#dialog, "div", "corrlab-screen");
    this.#screen.tabIndex = -1;
    this.#frame = add(this.#screen, "div", "corrlab-slides", "Drawing…");
    this.#frame.setAttribute("aria-live", "polite");
    const bar = add(this.#screen, "nav", "");
    this.#warning = add(bar, "span", "corrlab-warning");
    this.#warning.setAttribute("role", "alert");
    this.#back = button(bar, "Back", () => this.#move(-1));
    this.#count = add(bar, "span", "corrlab-count");
    this.#count.setAttribute("role", "status");
    this.#next = button(bar, "Next", () => this.#move(1));
    button(bar, "Close", () => this.#dialog.close());

    this.#dialog.addEventListener("keydown", (event) => this.#press(event), { signal });
    this.#dialog.addEventListener("close", () => this.#closed(), { signal });
    const leave = () => document.fullscreenElement || this.#dialog.close();
    this.#screen.addEventListener("fullscreenchange", leave, { signal });
    signal?.addEventListener("abort", () => {
      opener.remove();
      this.#dialog.remove();
    });
  }

  get projecting() {
    return this.#dialog.open;
  }

  /** The key of the slide on show, if there is one. */
  get showing() {
    return this.#slides[this.#place]?.dataset.key ?? null;
  }

  /**
   * Take new slides, and stay on the same question, wherever it now comes.
   * @param {string} html
   */
  show(html) {
    this.#slides = parsed(html);
    const same = this.#slides.findIndex((slide) => slide.dataset.key === this.#key);
    this.#go(same < 0 ? this.#place : same);
  }

  /**
   * Take a newer version of one slide.
   * @param {string} html
   */
  renew(html) {
    const [slide] = parsed(html);
    this.#slides = this.#slides.map((old) => (old.dataset.key === slide.dataset.key ? slide : old));
    this.#go(this.#place);
  }

  /**
   * Say under the slides that they are out of date, or with "" that they no longer are.
   * @param {string} text
   */
  warn(text) {
    if (this.#warning.textContent !== text) this.#warning.textContent = text;
  }

  #open() {
    this.#dialog.showModal();
    this.#screen.focus();
    this.#screen.requestFullscreen?.().catch(() => {});
    this.#parent.dispatchEvent(new Event("projecting"));
  }

  #closed() {
    if (document.fullscreenElement === this.#screen) document.exitFullscreen();
    this.#parent.dispatchEvent(new Event("projecting"));
  }

  /** @param {KeyboardEvent} event */
  #press(event) {
    const step = STEPS.get(event.key);
    if (!step || event.altKey || event.ctrlKey || event.metaKey) return;
    event.preventDefault();
    event.stopPropagation();
    this.#move(step);
  }

  /** @param {number} step */
  #move(step) {
    const wantsMore = this.#place + step >= this.#slides.length;
    this.#go(this.#place + step);
    this.#key = this.showing;
    this.#parent.dispatchEvent(new CustomEvent("moved", { detail: { wantsMore } }));
  }

  /** @param {number} place */
  #go(place) {
    const last = this.#slides.length - 1;
    this.#place = Math.max(0, Math.min(place, last));
    const [slide, shown] = [this.#slides[this.#place], this.#frame.firstElementChild];
    if (slide && shown && slide.textContent === shown.textContent) {
      // Only the picture is renewed, or a screen reader would read the same words again.
      const picture = slide.querySelector("img");
      const { src, alt } = picture ?? {};
      if (picture) Object.assign(shown.querySelector("img") ?? {}, { src, alt });
    } else {
      this.#frame.replaceChildren(...(slide ? [slide.cloneNode(true)] : []));
    }
    this.#count.textContent = last < 0 ? "" : `${this.#place + 1} of ${last + 1}`;
    // A button that is really disabled would drop the focus, and the arrow keys with it.
    this.#back.setAttribute("aria-disabled", String(this.#place === 0));
    this.#next.setAttribute("aria-disabled", String(this.#place >= last));
  }
}

/** @param {string} html */
function parsed(html) {
  const template = document.createElement("template");
  template.innerHTML = html;
  return /** @type {HTMLElement[]} */ ([...template.content.children]);
}
