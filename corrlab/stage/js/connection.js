// The stage's messages to and from the conductor, over whatever transport the host provides.

/** @import { ToConductor, ToStage } from "./messages.js" */
/** @import { Translate } from "./translate.js" */

/**
 * @typedef {(message: ToStage, bytes?: ArrayBufferView) => void} Receiver
 *
 * @typedef {object} Transport  What a host gives the stage: a notebook's comm, or a WebSocket.
 * @property {(message: ToConductor, buffer?: ArrayBuffer) => void} send  It may throw if it is
 *   down.
 * @property {(receive: Receiver, signal: AbortSignal) => void} listen  It stops at the signal.
 * @property {boolean} connected  This is false while the conductor is known to be out of reach.
 * @property {(translate: Translate, answers: number) => string} loss  What to tell a person then,
 *   whose page holds this many answers.
 * @property {boolean} [keepsAnswers]  Whether saved answers are safe without the page's copy.
 * @property {string} silence  What to tell a person when a reply is overdue.
 * @property {(translate: Translate, file: File) => string} [refusal]  Why it cannot carry this
 *   file, or "" if it can.
 *
 * @typedef {object} Handlers
 * @property {(message: ToStage, bytes?: Uint8Array<ArrayBuffer>) => void} onMessage
 * @property {() => void} onSilence  A reply is overdue, or a message could not be sent.
 * @property {() => void} onLoss  A screen was dropped, as it names a picture that the page lacks.
 * @property {() => void} onPoll  It is called each second, to look at `transport.connected`.
 */

import { attachFiles } from "./files.js";
import { attachNumbers, decodePictures } from "./painter.js";

const FIRST_RESEND_MS = 3000;
const LONGEST_RESEND_MS = 30_000;
const POLL_MS = 1000;

export class Connection {
  /** @type {ToConductor | null} The request that still has no reply. */
  pending = null;
  timer = 0;
  /**
   * @type {Promise<unknown> | null} While a message's pictures decode, later messages wait on this.
   */
  decoding = null;

  /**
   * @param {Transport} transport
   * @param {AbortSignal} signal
   * @param {Handlers} handlers
   */
  constructor(transport, signal, handlers) {
    this.transport = transport;
    this.handlers = handlers;
    transport.listen((message, view) => this.receive(message, view, signal), signal);
    const poll = setInterval(handlers.onPoll, POLL_MS);
    signal.addEventListener("abort", () => {
      clearInterval(poll);
      this.stopResending();
    });
  }

  /**
   * Pass a message on once its scenes are ready to paint.
   * @param {ToStage} shared  A notebook gives the same object to each view of the stage.
   * @param {ArrayBufferView | undefined} view
   * @param {AbortSignal} signal
   */
  receive(shared, view, signal) {
    const { onMessage } = this.handlers;
    // These copies are this stage's own to change, and the bytes are aligned for a Float32Array.
    const bytes = view && new Uint8Array(view.buffer, view.byteOffset, view.byteLength).slice();
    const message = JSON.parse(JSON.stringify(shared));
    if (!attachFiles(message)) {
      this.handlers.onLoss();
      return;
    }
    if (bytes && message.type !== "file") attachNumbers(message, new Float32Array(bytes.buffer));
    const pictures = decodePictures(message);
    if (!pictures.length && !this.decoding) {
      onMessage(message, bytes);
      return;
    }
    /** @type {Promise<unknown>} */
    const decoding = Promise.all([this.decoding, ...pictures])
      .then(() => signal.aborted || onMessage(message, bytes))
      .catch((error) => onMessage({ type: "error", text: String(error) }))
      .finally(() => {
        if (this.decoding === decoding) this.decoding = null;
      });
    this.decoding = decoding;
  }

  /**
   * @param {ToConductor} message
   * @param {ArrayBuffer} [buffer]
   */
  send(message, buffer) {
    try {
      this.transport.send(message, buffer);
    } catch {
      this.handlers.onSilence();
    }
  }

  /**
   * Send a message that needs a reply, again and again at longer intervals, until `settle`.
   * @param {ToConductor} message
   */
  request(message, wait = FIRST_RESEND_MS) {
    this.pending = message;
    this.stopResending();
    this.timer = setTimeout(() => {
      this.handlers.onSilence();
      this.request(message, Math.min(2 * wait, LONGEST_RESEND_MS));
    }, wait);
    this.send(message);
  }

  /** The request stays in `pending`, so that the person can try it again. */
  stopResending() {
    clearTimeout(this.timer);
  }

  /** The reply has come. */
  settle() {
    this.stopResending();
    this.pending = null;
  }
}
