// The participants' page: the conductor's pages, the stage, and the results.

/** @import { Receiver, Transport } from "../../stage/js/connection.js" */
/** @import { Opening, Page, ToBrowser } from "../../stage/js/messages.js" */

/**
 * @typedef {object} Who  The server's word on who this is.
 * @property {"who"} type
 * @property {string} participant
 * @property {string | null} section
 * @property {string} lab
 * @property {string} key  It moves the id to another device.
 * @property {boolean} isRecruit  They came from a service that gave their id, so cannot sign out.
 */

import "./supported.js";
import { add } from "../../stage/js/elements.js";
import { addPage } from "../../stage/js/sign_in.js";
import { Stage } from "../../stage/js/stage.js";
import { translator } from "../../stage/js/translate.js";
import { Outcome } from "./outcome.js";
import { Socket } from "./socket.js";

const DEVICE = "corrlab-device";
const SIGN_OUT_MS = 4000;
const AWAY = "There is no connection to the lab. It carries on by itself as soon as there is.";
const ENDED =
  "The lab has ended or is out of reach. You have finished, and your answers are saved.";
const RESULT_DUE =
  "Your result has not come. Keep this page open, to get it if the lab comes back.";

/**
 * Use localStorage if it is allowed. Without it, a person can carry on only by reloading this tab.
 * @template Result
 * @param {(storage: Storage) => Result} action
 */
function withStorage(action) {
  try {
    return action(localStorage);
  } catch {
    return null;
  }
}

// The browser keeps a secret, which ties an id to it. The id itself is kept by this one entry of
// the tab's history, so a reload carries on, and whoever next opens the link is asked who it is.
const random = () => crypto.getRandomValues(new Uint32Array(8)).join("-");
const device =
  history.state?.device ?? withStorage((storage) => storage.getItem(DEVICE)) ?? random();
withStorage((storage) => storage.getItem(DEVICE) ?? storage.setItem(DEVICE, device));

// pages.py has put the lab's language in the page. A task may have another one of its own.
const { lang } = document.documentElement;
const translate = translator(JSON.parse(document.body.dataset.words));

const alert = add(document.body, "p", "alert", { textContent: "", role: "alert", lang });
const note = add(document.body, "p", "welcome", { textContent: "", role: "status", lang });
const main = add(document.body, "main", "main");
const outcome = new Outcome(document.body, translate, {
  isConnected: () => isStageConnected,
  unfold: () => socket.send({ type: "unfold" }),
  saveAnswers: () => stage.saveAnswers(),
});
const footer = add(document.body, "footer", null, {
  lang,
  className: "corrlab-footer corrlab-controls",
});
const again = add(footer, "button", null, { textContent: "" });
const about = add(footer, "span", "about", { textContent: "" });
const leave = add(footer, "button", "leave", { textContent: "" });
again.hidden = leave.hidden = true;
/** @type {Stage | null} */
let stage = null;
let lifetime = new AbortController();
let isStageConnected = false; // Whether this connection's conductor has reached the stage.
let isNewConnection = true; // Whether this connection has yet to say anything.
let isResultDue = false; // Whether a result is being made, and none is on show yet.
let signOutTimer = 0;
let shownLayout = ""; // The last page, without the text in its fields.

/** @type {Receiver} */
let giveToStage;

/** @type {Transport} */
const transport = {
  keepsAnswers: true,
  silence: translate("Waiting for the lab…"),
  loss() {
    const working = [AWAY, "Keep this page open: no answer is lost."];
    const texts = stage?.state === "done" ? [ENDED, ...(isResultDue ? [RESULT_DUE] : [])] : working;
    return texts.map((text) => translate(text)).join(" ");
  },
  get connected() {
    return isStageConnected;
  },
  send(message) {
    if (!isStageConnected) throw new Error(translate(AWAY));
    socket.send(message);
  },
  listen(receive) {
    giveToStage = receive;
  },
};

/** @param {Page} page */
function showPage(page) {
  // A new connection offers a new code. Whoever has noted one, or is typing, must not be disturbed.
  const layout = JSON.stringify(page, (name, value) => (name === "value" ? "" : value));
  if (isNewConnection && !stage && layout === shownLayout) return;
  shownLayout = layout;
  const fields = page.rows.flat().map(({ name }) => name);
  if (fields.includes("participant")) forget();
  // This tab no longer has the id, so it must not go on showing the key that the page asks for.
  else if (fields.includes("key") && history.state?.key) remember({ ...history.state, key: "" });
  lifetime.abort();
  stage = null;
  followState();
  main.replaceChildren();
  note.replaceChildren();
  showResults({ html: "", settled: true, again: false });
  addPage(main, page, (message) => socket.connected && socket.send(message));
  main.querySelector("h1").focus();
}

/** @param {Opening} opening */
function showStage(opening) {
  isStageConnected = true;
  if (stage) {
    if (opening.note) note.textContent = opening.note;
    stage.requestScreen();
    return;
  }
  main.replaceChildren();
  note.textContent = opening.note;
  add(main, "h1", "unseen", { textContent: document.title });
  lifetime = new AbortController();
  stage = new Stage(transport, main, lifetime.signal, opening);
  stage.root.addEventListener("state", followState);
  followState();
  stage.root.focus();
}

/** The page's layout depends on the stage's state, and each screen starts at its top. */
function followState() {
  // The note is about signing in, so it goes once the person has started.
  const before = document.body.dataset.stage;
  if (["ready", "asking"].includes(before) && stage?.state !== before) note.replaceChildren();
  document.body.dataset.stage = stage?.state ?? "";
  scrollTo(0, 0);
}

/** @param {{html: string, settled: boolean, again: string | false}} message */
function showResults(message) {
  outcome.show(message);
  isResultDue = !message.settled && !document.querySelector(".corrlab-results");
  again.textContent = message.again || "";
  again.hidden = !message.again;
}

/**
 * Keep who this is in the tab's history, for a reload, and show it.
 * @param {Who} who
 */
function remember(who) {
  const { participant, section, key, isRecruit } = who;
  history.replaceState({ ...who, device }, "");
  const parts = [section, key && translate("Your key: {key}", { key })];
  about.textContent = parts.filter(Boolean).join(" · ");
  leave.textContent = translate("Not {code}? Sign out", { code: participant });
  leave.hidden = isRecruit;
}

function forget() {
  history.replaceState({ device }, "");
  about.replaceChildren();
  leave.hidden = true;
}

again.onclick = () => {
  if (!isStageConnected) return;
  socket.send({ type: "again" });
  stage.root.focus();
};

leave.onclick = () => {
  const { participant: code, key } = history.state;
  const warning = key
    ? "To come back later you will need your code, {code}, and your key, {key}. Sign out?"
    : "To carry on under this code later, you will have to ask for it to be released. Sign out?";
  if (stage && !confirm(translate(warning, { code, key }))) return;
  if (socket.connected) socket.send({ type: "sign-out" });
  // If the server does not reply, dropping the browser's secret also keeps the next person out.
  signOutTimer = setTimeout(
    () => {
      if (stage) withStorage((storage) => storage.removeItem(DEVICE));
      startAfresh();
    },
    socket.connected ? SIGN_OUT_MS : 0,
  );
};

function startAfresh() {
  clearTimeout(signOutTimer);
  history.replaceState(null, "", location.pathname);
  location.reload();
}

const socket = new Socket({
  opened() {
    const { participant = null, section = null, lab = null } = history.state ?? {};
    const query = location.search.slice(0, 4000);
    isNewConnection = true;
    socket.send({ type: "hello", device, participant, section, lab, query });
  },
  /**
   * @param {ToBrowser | Who | {type: "signed-out"}} message
   * @param {Uint8Array} [bytes]
   */
  receive(message, bytes) {
    alert.replaceChildren();
    if ("lang" in message) document.documentElement.lang = message.lang;
    if (message.type === "who") remember(message);
    else if (message.type === "signed-out") startAfresh();
    else if (message.type === "page") showPage(message);
    else if (message.type === "trouble") alert.append(message.text);
    else if (message.type === "stage") showStage(message);
    else if (message.type === "results") showResults(message);
    else giveToStage(message, bytes);
    isNewConnection = false;
  },
  lost(reason) {
    isStageConnected = false;
    outcome.lost();
    alert.textContent = translate(reason) || (stage ? "" : translate(AWAY));
  },
});
if (history.state?.participant) remember(history.state);
