// The line to the kernel. A message that needs a reply is sent again until it gets one.

import { attachNumbers } from "./painter.js";

const PATIENCE_MS = 3000;
const LOOK_MS = 1000;
const IN_VOILA = Boolean(document.querySelector("#rendered_cells"));
export const RUN_AGAIN = IN_VOILA ? "reload the page" : "run the cells again";

export class Link {
  constructor(model, { onMessage, onSilence, onConnection, signal }) {
    this.model = model;
    this.onSilence = onSilence;
    this.pending = null;
    this.timer = 0;
    const listener = (message, [view] = []) => {
      this.ended = false;
      // The copy is aligned for Float32Array, and is this view's own to change.
      const bytes = view && new Uint8Array(view.buffer, view.byteOffset, view.byteLength).slice();
      const own = structuredClone(message);
      if (bytes && message.type !== "file") attachNumbers(own, new Float32Array(bytes.buffer));
      onMessage(own, bytes);
    };
    const ended = () => {
      this.ended = true;
    };
    // Voilà tells its widgets nothing when their kernel stops.
    const news = model.widget_manager?.kernel?.iopubMessage;
    const overhear = (_, { header, content }) => {
      const died = ["restarting", "dead"].includes(content.execution_state);
      if (died || header.msg_type === "shutdown_reply") ended();
    };
    news?.connect(overhear);
    model.on("msg:custom", listener);
    model.on("comm_live_update", ended);
    // Asking the kernel itself would keep an idle Binder session alive for ever.
    const watch = setInterval(() => onConnection(this.connected), LOOK_MS);
    signal.addEventListener("abort", () => {
      clearInterval(watch);
      news?.disconnect(overhear);
      model.off("msg:custom", listener);
      model.off("comm_live_update", ended);
      clearTimeout(this.timer);
    });
  }

  /** False once the page knows that this widget's kernel has restarted, stopped or is cut off. */
  get connected() {
    const manager = this.model.widget_manager;
    if (!manager || !("kernel" in manager)) return true;
    const { kernel } = manager;
    return !this.ended && kernel?.connectionStatus === "connected";
  }

  send(message, buffers = []) {
    try {
      this.model.send(message, undefined, buffers);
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
