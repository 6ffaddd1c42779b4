// The line to the kernel. A message that needs a reply is sent again until it gets one.

import { attachNumbers } from "./painter.js";

const PATIENCE_MS = 3000;

export class Link {
  constructor(model, { onMessage, onSilence, signal }) {
    this.model = model;
    this.onSilence = onSilence;
    this.pending = null;
    this.timer = 0;
    const listener = (message, [view] = []) => {
      // The copy is aligned for Float32Array, and is this view's own to change.
      const bytes = view && new Uint8Array(view.buffer, view.byteOffset, view.byteLength).slice();
      const own = structuredClone(message);
      if (bytes && message.type !== "file") attachNumbers(own, new Float32Array(bytes.buffer));
      onMessage(own, bytes);
    };
    model.on("msg:custom", listener);
    signal.addEventListener("abort", () => {
      model.off("msg:custom", listener);
      clearTimeout(this.timer);
    });
  }

  send(message) {
    try {
      this.model.send(message);
    } catch {
      this.onSilence();
    }
  }

  insist(message, wait = PATIENCE_MS) {
    this.pending = message;
    clearTimeout(this.timer);
    this.timer = setTimeout(() => {
      this.onSilence();
      this.insist(message, Math.min(2 * wait, 30_000));
    }, wait);
    this.send(message);
  }

  /** Stop sending. With `keep`, the message stays in `pending` for another try. */
  settle(keep = false) {
    clearTimeout(this.timer);
    if (!keep) this.pending = null;
  }
}
