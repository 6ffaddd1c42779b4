// The stage's canvas: as large as fits its holder, with one canvas pixel for each pixel of the
// screen.

/** @import { Calibration, Point, Scene } from "./messages.js" */
/** @import { Translate } from "./translate.js" */

import { pixelRatio } from "./device.js";
import { paint } from "./painter.js";

const TOO_SMALL = "(Too small to be a fair test. Turn the screen, or use a larger one.)";
const OTHER_SCREEN = "(This is not the screen you calibrated, so sizes are not the paper's.)";
const NOT_CALIBRATED = "(This screen is not calibrated, so sizes are only approximate.)";
const TRY_FULL_SCREEN = "(Too little room: plots are {percent}% of true size. Try Full screen.)";
const SIT_CLOSER =
  "(Too little room: plots are {percent}% of true size. Calibrate sitting closer.)";
// CSS pixels to a unit, on a screen that was not measured. It is taken to have 96 of them to an
// inch, and to be 57 cm away. A scene has 4 units to a millimetre, or 40 to a degree.
const NOMINAL_SCALES = { px: 1, mm: 0.945, deg: 0.94 };

export class StageCanvas {
  /** @type {Scene[] | null} */
  scenes = null;
  /** @type {Calibration | null} */
  calibration = null;
  /** CSS pixels to a unit of the scene that is on show. */
  scale = 1;
  /** Device pixels to a CSS pixel. */
  ratio = pixelRatio();
  /** @type {number | null} */
  chosenZoom = null;

  /**
   * @param {HTMLElement} holder
   * @param {HTMLCanvasElement} canvas
   * @param {AbortSignal} signal
   */
  constructor(holder, canvas, signal) {
    this.holder = holder;
    this.canvas = canvas;
    this.context = canvas.getContext("2d", { alpha: false });
    // An opaque canvas starts black, which would show if an error came before the first picture.
    this.context.fillStyle = "#fff";
    this.context.fillRect(0, 0, canvas.width, canvas.height);
    const observer = new ResizeObserver(() => this.measure());
    observer.observe(holder);
    signal.addEventListener("abort", () => observer.disconnect());
    this.watchPixelRatio(signal);
  }

  /**
   * Zooming, or moving the window to another monitor, changes the ratio without a resize.
   * @param {AbortSignal} signal
   */
  watchPixelRatio(signal) {
    const changed = () => {
      this.measure();
      this.watchPixelRatio(signal);
    };
    const query = matchMedia(`(resolution: ${devicePixelRatio}dppx)`);
    query.addEventListener("change", changed, { once: true, signal });
  }

  measure() {
    this.ratio = pixelRatio();
    this.repaint();
  }

  /** @param {Scene[]} scenes  These are painted over each other. */
  show(scenes) {
    this.scenes = scenes;
    this.repaint();
  }

  /** Take the picture away and keep its background, so the eyes stay adapted. */
  clear() {
    if (this.scenes) this.show([{ ...this.scenes[0], calls: [] }]);
  }

  /** Take away the picture and its background, as for a question. */
  hide() {
    this.scenes = null;
    this.holder.parentElement.removeAttribute("style");
  }

  /** The scale that gives the intended size. Millimetres and degrees need the calibrated screen. */
  get trueScale() {
    if (this.calibration?.units === "px") return 1;
    if (!this.calibration?.devicePixelsPerUnit) return null;
    const { devicePixelsPerUnit, screenWidth, pixelRatio: ratioThen } = this.calibration;
    // Zooming keeps screen.width, except in Firefox, which keeps its product with the ratio.
    const width = Math.max(screen.width, screen.height);
    const sameInDevicePixels = Math.abs(width * this.ratio - screenWidth * ratioThen) < 4;
    return width === screenWidth || sameInDevicePixels ? devicePixelsPerUnit / this.ratio : null;
  }

  /** The share of the intended size that is on screen, or null if that is not known. */
  get trueSize() {
    return this.trueScale && this.scale / this.trueScale;
  }

  /**
   * What to tell a person whose charts are not the size that they should be, or "".
   * @param {number} leastScale
   * @param {Translate} translate
   */
  sizeWarning(leastScale, translate) {
    const { calibration, trueSize, scale } = this;
    if (!calibration) return scale < leastScale ? translate(TOO_SMALL) : "";
    if (trueSize > 0.995) return "";
    if (!trueSize) return translate(calibration.screenWidth ? OTHER_SCREEN : NOT_CALIBRATED);
    // Sitting closer makes a picture smaller only if its size is in degrees.
    if (document.fullscreenElement && calibration.units !== "deg") return translate(TOO_SMALL);
    const warning = document.fullscreenElement ? SIT_CLOSER : TRY_FULL_SCREEN;
    return translate(warning, { percent: Math.floor(100 * trueSize) });
  }

  /**
   * The canvas's size in CSS pixels for a scene, and how many of them a unit has.
   * @param {Scene} scene
   */
  sizeFor({ width, height }) {
    const { clientWidth, clientHeight } = this.holder;
    const kept =
      this.trueScale ?? (this.calibration ? NOMINAL_SCALES[this.calibration.units] : null);
    const fit = Math.min(clientWidth / width, clientHeight / height, kept ?? Infinity);
    const round = fit === kept ? Math.ceil : Math.floor;
    // Whole multiples of 4 CSS pixels are whole device pixels at 125%, 150% and 175% too.
    const [across, down] = [width, height].map((size) => 4 * round(Math.round(size * fit) / 4));
    return { across, down, scale: Math.min(across / width, down / height, fit) };
  }

  /** The device pixels to a unit at which Python should paint. It is a guess until `chooseZoom`. */
  get zoom() {
    return this.chosenZoom ?? Math.min(1.5 * this.ratio, 4);
  }

  /**
   * Set `zoom` so that this scene's pictures have one pixel for each pixel of the screen.
   * @param {Scene} scene
   */
  chooseZoom(scene) {
    const zoom = this.sizeFor(scene).scale * this.ratio;
    this.chosenZoom = Number(Math.min(Math.max(zoom, 0.25), 6).toFixed(4));
  }

  repaint() {
    const { canvas, holder, scenes, ratio } = this;
    if (!scenes) return;
    const { background } = scenes[0];
    const { across, down, scale } = this.sizeFor(scenes[0]);
    if (!(across > 0 && down > 0)) return;
    this.scale = scale;
    const [columns, rows] = [Math.round(across * ratio), Math.round(down * ratio)];
    if (canvas.width !== columns || canvas.height !== rows) {
      Object.assign(canvas, { width: columns, height: rows });
    }
    Object.assign(canvas.style, { width: `${columns / ratio}px`, height: `${rows / ratio}px` });
    // The context turns any colour into #rrggbb, whose green is most of its lightness.
    this.context.fillStyle = background;
    const dark = Number.parseInt(this.context.fillStyle.slice(3, 5), 16) < 100;
    // Only an important style of the element's own outranks an extension such as Dark Reader.
    const { style } = holder.parentElement;
    style.setProperty("background-color", background, "important");
    style.setProperty("color", dark ? "#e8e8e8" : "#1a1a1a", "important");
    paint(this.context, scenes, this.scale * ratio);
  }

  /**
   * Where a pointer event is, in the scene's units.
   * @param {PointerEvent} event
   * @returns {Point}
   */
  locate(event) {
    const { left, top } = this.canvas.getBoundingClientRect();
    return [(event.clientX - left) / this.scale, (event.clientY - top) / this.scale];
  }
}
