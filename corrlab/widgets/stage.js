// The stage in a notebook, where its line is a widget's comm to the kernel.

import { Stage } from "../stage/js/stage.js";

// A message of 10 MiB closes Jupyter's connection. A session of every full task takes about 1 MB.
const LARGEST_UPLOAD = 8e6;
const IN_VOILA = Boolean(document.querySelector("#rendered_cells"));
const REMEDY = IN_VOILA ? "reload the page" : "run the cells again";

class KernelLine {
  constructor(model) {
    this.model = model;
    this.ended = false;
    this.silence = `Python is busy or has stopped. If it stopped, ${REMEDY}: saved answers are kept.`;
  }

  loss(answers) {
    return (
      `Python has stopped or cannot be reached. This page has its own copy of your ${answers}: ` +
      `press Save copy before you close it. Then ${REMEDY}, here or in a new session, and press ` +
      "Open copy if your answers are not there."
    );
  }

  send(message, buffer) {
    this.model.send(message, undefined, buffer ? [buffer] : []);
  }

  listen(receive, signal) {
    const { model } = this;
    const listener = (message, [view] = []) => {
      this.ended = false;
      receive(message, view);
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
    signal.addEventListener("abort", () => {
      news?.disconnect(overhear);
      model.off("msg:custom", listener);
      model.off("comm_live_update", ended);
    });
  }

  /**
   * False once the page knows that this widget's kernel has restarted, stopped or is cut off.
   * Asking the kernel itself would keep an idle Binder session alive for ever.
   */
  get connected() {
    const manager = this.model.widget_manager;
    if (!manager || !("kernel" in manager)) return true;
    return !this.ended && manager.kernel?.connectionStatus === "connected";
  }

  refusal(file) {
    if (file.size <= LARGEST_UPLOAD) return "";
    return (
      `${file.name} is over 8 MB, which is too large to open here. If it is a saved copy, ` +
      "put it in the session's folder with the file browser, and run the cells again."
    );
  }
}

export default {
  render({ model, el }) {
    const lifetime = new AbortController();
    const { root } = new Stage(new KernelLine(model), el, lifetime.signal);
    root.setAttribute("data-lm-suppress-shortcuts", "true");
    root.setAttribute("data-jp-suppress-context-menu", "true");
    return () => lifetime.abort();
  },
};
