// The stage: it takes screens from the conductor, and decides what a person sees next.
//
// Its state is one of these, and is the `data-state` of its root element:
//   waiting    No screen has come yet, or its trial is about to start.
//   ready      A page of instructions is on show.
//   showing    Timed frames or feedback are on show, and input is ignored.
//   answering  A trial takes input.
//   asking     A question takes input.
//   paused     The person is away, or an error is on show.
//   done       All the tasks are finished.
//
// trial.js runs one trial, form.js asks one question, and stage_view.js has the elements.

/** @import { Transport } from "./connection.js" */
/** @import { Answer, Form, Measured, Scene, Screen, ToStage, Translation } from "./messages.js" */
/** @import { Feedback } from "./responses.js" */

import { StageCanvas } from "./canvas.js";
import { Clock } from "./clock.js";
import { Connection } from "./connection.js";
import { deviceKind, layoutOf } from "./device.js";
import { showForm } from "./form.js";
import { listen } from "./input.js";
import { Instructions } from "./instructions.js";
import { JournalCopy } from "./journal_copy.js";
import { endScreen, timeScreen } from "./presses.js";
import { SKIP_BUTTON, Skipping } from "./skip.js";
import { StageView } from "./stage_view.js";
import { Trial } from "./trial.js";

/** @param {string} label */
const spaceButton = (label) => ({ key: " ", label, primary: true });

export class Stage {
  /** @type {Screen | null} The screen to give, from its arrival until it is answered. */
  screen = null;
  /** @type {Trial | null} That screen's trial, once it has begun. */
  trial = null;
  instructions = new Instructions();
  skipping = new Skipping(this);
  inFeedback = false;
  /** @type {{id: string, scenes: Scene[]} | null} The screen whose feedback is on its way, and the
   *   scenes that are to lie under it. */
  awaited = null;
  /** A notebook can show one stage twice. This tells which of them asked for a download. */
  viewId = Math.random().toString(36);

  /**
   * Show a stage in `parent` until `signal` aborts.
   * @param {Transport} transport
   * @param {Element} parent
   * @param {AbortSignal} signal
   * @param {Partial<Translation>} [translation]  It is used until the first screen comes.
   */
  constructor(transport, parent, signal, translation = {}) {
    this.view = new StageView(parent, {
      key: (key, event) => this.guard(() => this.key(key, event, "button")),
      pause: () => this.pause(),
      download: () => this.connection.send({ type: "download", view: this.viewId }),
      save: () => this.copy.save(),
      open: (file) => this.copy.open(file),
    });
    this.view.setLanguage(translation);
    this.root = this.view.root;
    this.canvas = new StageCanvas(this.view.holder, this.view.canvas, signal);
    this.clock = new Clock((error) => this.fail(String(error)));
    this.connection = new Connection(transport, signal, {
      onMessage: (message, bytes) => this.guard(() => this.receive(message, bytes)),
      onSilence: () => this.view.showSilence(transport.silence),
      onLoss: () => this.requestScreen(),
      onPoll: () => this.copy.showStatus(),
    });
    this.copy = new JournalCopy(this.view, this.connection, signal);
    listen(this, signal);
    signal.addEventListener("abort", () => this.clock.stop());
    this.view.enter("waiting", "Loading…");
    this.view.layout = layoutOf(this.root) ?? "wide";
    this.requestScreen();
  }

  get state() {
    return this.view.state;
  }

  /** Ask for the current screen. A host calls this when the transport has a new conductor. */
  requestScreen() {
    const { zoom } = this.canvas;
    const device = { layout: this.view.layout, zoom, touch: deviceKind() !== "computer" };
    this.connection.request({ type: "ready", unsaved: this.copy.unsaved, ...device });
  }

  /** Give the person their answers: as a CSV if they may have one, and else as the page's copy. */
  saveAnswers() {
    if (this.screen?.hidesCsv) this.copy.save();
    else this.copy.save({ type: "download", view: this.viewId });
  }

  /** Follow a change of size. If a phone was turned, the screen has to be laid out anew. */
  followSize() {
    const layout = ["done", "asking"].includes(this.state) ? null : layoutOf(this.root);
    if (layout && layout !== this.view.layout) {
      this.view.layout = layout;
      this.pause();
      this.requestScreen();
    }
    this.view.fit();
    this.trial?.checkSize();
  }

  /**
   * Run `action`, and show any error in the stage, since a participant never looks at the console.
   * @param {() => void} action
   */
  guard(action) {
    try {
      action();
    } catch (error) {
      this.fail(String(error));
    }
  }

  /**
   * Take a key, or a press on the button that stands for it.
   * @param {string} key
   * @param {KeyboardEvent | MouseEvent} event
   * @param {"keyboard" | "button"} source
   */
  key(key, event, source) {
    this.trial?.key(key, event, source);
    this.skipping.press(key, event);
    if (key !== " " || !["ready", "paused"].includes(this.state)) return;
    if (this.state === "ready") {
      if (this.isTooSoonToStart(event)) return;
      this.instructions.markRead(this.screen);
    }
    endScreen();
    // Another view of the same task may have asked for a layout of its own.
    if (this.screen?.layout !== this.view.layout) this.screen = this.trial = null;
    if (this.connection.pending) this.connection.request(this.connection.pending);
    else if (!this.screen) this.requestScreen();
    this.root.scrollIntoView({ block: "nearest" });
    this.proceed();
  }

  /**
   * @param {ToStage} message
   * @param {Uint8Array<ArrayBuffer>} [bytes]
   */
  receive(message, bytes) {
    this.copy.showStatus(); // An old banner must go before a trial measures its room.
    if ("copy" in message) this.copy.update(message.copy);
    if (message.type === "screen") this.takeScreen(message);
    else if (message.type === "note") this.copy.showNote(message.text);
    else if (message.type === "error") {
      this.view.setLanguage(message);
      this.fail(message.text);
    } else if (message.type === "calibration") {
      this.canvas.calibration = message.calibration;
      this.canvas.repaint();
    } else if (message.type === "file") {
      if (message.view === this.viewId) this.copy.takeCsv(message.name, bytes);
    } else if (message.type === "feedback" && message.id === this.awaited?.id) {
      const { scene, ms } = message.frame;
      this.showFeedback({ scenes: [...this.awaited.scenes, scene], ms });
    } else if (message.type === "more" && this.isShowing(message)) {
      this.trial?.response.addPictures(message.pictures);
    }
  }

  /** @param {Pick<Screen, "id" | "layout">} screen */
  isShowing({ id, layout }) {
    return id === this.screen?.id && layout === this.screen.layout;
  }

  /** @param {Screen} screen */
  takeScreen(screen) {
    const { view, connection } = this;
    const sent = connection.pending;
    const sentAnswer = sent?.type === "answer" ? sent : null;
    // This screen is already answered. It came again because a request was sent twice.
    if (screen.id === sentAnswer?.id) return;
    connection.settle();
    view.restorePrompt();
    if (this.isShowing(screen)) {
      if (sent?.type === "ready") this.trial?.response.requestAgain?.();
      return;
    }
    const isNewPerson = this.instructions.isNewPerson(screen);
    this.instructions.follow(screen, Boolean(this.trial) || this.state === "done");
    this.screen = screen;
    this.trial = null;
    view.title.textContent = screen.title;
    view.download.hidden = Boolean(screen.hidesCsv);
    view.setLanguage(screen);
    this.canvas.calibration = screen.calibration;
    const isForm = screen.response?.kind === "form";
    if (screen.renamed && isForm && this.state === "asking" && screen.prompt === this.asked) {
      // The person typed their id while this question was open, so they keep what they entered.
      if (sentAnswer) this.sendAnswer(sentAnswer.answer, sentAnswer.measured);
      return;
    }
    const staysPaused = this.state === "paused" && !view.showsError && !isForm && !screen.done;
    if (isNewPerson || !(this.inFeedback || staysPaused)) this.proceed();
  }

  /** Go on to whatever comes next: the end, a question, a page of instructions or the trial. */
  proceed() {
    const { view, screen } = this;
    this.stopClock();
    view.showCard(null);
    if (!screen) {
      this.canvas.clear();
      view.enter("waiting", "");
      return;
    }
    view.status.textContent = screen.status;
    view.progress.value = screen.progress;
    const notice = this.instructions.unread(screen);
    if (screen.done) {
      view.enter("done", "", []);
      if (view.isFullScreen) document.exitFullscreen();
    } else if (screen.response.kind === "form") {
      this.ask(screen.prompt, screen.response);
    } else if (notice) {
      view.showCard(notice.title, notice.paragraphs);
      view.enter("ready", screen.welcome, [spaceButton("Start (Space)"), SKIP_BUTTON]);
      this.isTooSoonToStart = timeScreen();
      this.canvas.show([notice.picture]);
    } else if (document.hidden || !view.hasFocus) {
      this.showPaused();
    } else {
      this.beginTrial();
    }
  }

  /**
   * @param {string} question
   * @param {Form} form
   */
  ask(question, form) {
    const { root, view } = this;
    const hadFocus = view.hasFocus;
    view.enter("asking", "", []);
    this.asked = question;
    this.canvas.hide();
    const field = showForm(view.card, question, form, view.translate, (answer) => {
      root.focus({ preventScroll: true });
      root.dispatchEvent(new CustomEvent("answered"));
      this.sendAnswer(answer, { device: deviceKind() });
    });
    if (hadFocus) field?.focus();
  }

  /** Begin the screen's trial, or carry on with it after a pause. */
  beginTrial() {
    this.copy.showNote("");
    const trial = this.trial ?? new Trial(this.screen, this);
    this.view.reserveRoomFor(trial.question);
    if (this.trial || trial.picturesFit()) {
      this.trial = trial;
      trial.start();
    } else {
      this.screen = null;
      this.canvas.clear();
      this.view.showPrompt("Drawing…");
      this.requestScreen();
    }
  }

  /**
   * Send a trial's answer, and show any feedback while the next screen is on its way.
   * @param {Answer} answer
   * @param {Measured} measured
   * @param {Feedback} [feedback]
   */
  endTrial(answer, measured, feedback) {
    const { id, feedbackFollows } = this.screen;
    this.sendAnswer(answer, measured);
    if (feedbackFollows) {
      this.stopClock();
      this.awaited = { id, scenes: feedback.scenes.slice(0, -1) };
      this.view.enter("waiting", "");
      this.canvas.show(feedback.scenes);
    } else if (feedback) {
      this.showFeedback(feedback);
    } else {
      this.proceed();
    }
  }

  /** @param {Feedback} feedback */
  showFeedback(feedback) {
    this.awaited = null;
    this.inFeedback = true;
    this.view.enter("showing", "");
    const show = () => this.canvas.show(feedback.scenes);
    this.clock.play([feedback], show, () => this.proceed());
  }

  /**
   * @param {Answer} answer
   * @param {Measured} measured
   */
  sendAnswer(answer, measured) {
    const { id, attempt, trial } = this.screen;
    this.screen = this.trial = null;
    this.copy.keepUnsaved({ kind: "unsaved", attempt, trial, answer, measured });
    this.connection.request({ type: "answer", id, answer, measured });
  }

  pause() {
    if (!["showing", "answering", "waiting"].includes(this.state)) return;
    if (!this.instructions.lastScreen) return; // The first screen has not come yet.
    if (this.trial?.isTimed) {
      // A second look would be a longer exposure, so the trial is recorded as interrupted.
      this.sendAnswer(null, this.trial.measured);
      this.showPaused("That chart was interrupted, so a new one takes its place.");
    } else {
      this.trial?.pause();
      this.showPaused();
    }
  }

  /** @param {string[]} paragraphs */
  showPaused(...paragraphs) {
    this.stopClock();
    this.view.showCard("Paused", [...paragraphs, "Press Continue when you are ready."]);
    this.view.enter("paused", "", [spaceButton("Continue (Space)"), SKIP_BUTTON]);
    this.canvas.clear();
    if (this.screen?.done) this.proceed();
  }

  /** @param {string} text */
  fail(text) {
    this.stopClock();
    this.connection.stopResending();
    this.screen = this.trial = null;
    this.view.showCard("The task has stopped", [text], true);
    this.view.enter("paused", "", [spaceButton("Try again (Space)")]);
    this.canvas.clear();
  }

  stopClock() {
    this.clock.stop();
    this.inFeedback = false;
    this.awaited = null;
  }
}
