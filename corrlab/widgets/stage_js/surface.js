// The canvas: as large as fits its holder, with one canvas pixel for each pixel of the screen.

import { paint } from "./painter.js";

export class Surface {
  constructor(holder, canvas, signal) {
    this.holder = holder;
    this.canvas = canvas;
    this.context = canvas.getContext("2d", { alpha: false });
    this.scenes = null;
    this.scale = 1;
    const observer = new ResizeObserver(() => this.repaint());
    observer.observe(holder);
    signal.addEventListener("abort", () => observer.disconnect());
    this.watchPixelRatio(signal);
  }

  /** Zooming, or moving the window to another monitor, changes the ratio without a resize. */
  watchPixelRatio(signal) {
    const changed = () => {
      this.repaint();
      this.watchPixelRatio(signal);
    };
    const query = matchMedia(`(resolution: ${devicePixelRatio}dppx)`);
    query.addEventListener("change", changed, { once: true, signal });
  }

  show(scenes) {
    this.scenes = scenes;
    this.repaint();
  }

  /** Take the picture away and keep its background, so the eyes stay adapted. */
  clear() {
    if (this.scenes) this.show([{ ...this.scenes[0], calls: [] }]);
  }

  repaint() {
    const { canvas, holder, scenes } = this;
    if (!scenes) return;
    const { width, height, background } = scenes[0];
    const fit = Math.min(holder.clientWidth / width, holder.clientHeight / height);
    const ratio = devicePixelRatio;
    // Whole multiples of 4 CSS pixels are whole device pixels at 125%, 150% and 175% too.
    const [across, down] = [width, height].map((size) => 4 * Math.floor((size * fit + 1e-6) / 4));
    if (!(across > 0 && down > 0)) return;
    this.scale = Math.min(across / width, down / height);
    const [columns, rows] = [Math.round(across * ratio), Math.round(down * ratio)];
    if (canvas.width !== columns || canvas.height !== rows) {
      Object.assign(canvas, { width: columns, height: rows });
    }
    Object.assign(canvas.style, { width: `${columns / ratio}px`, height: `${rows / ratio}px` });
    holder.parentElement.style.background = background;
    paint(this.context, scenes, this.scale * ratio);
  }

  /** Where a pointer event is, in the scene's units. */
  locate(event) {
    const { left, top } = this.canvas.getBoundingClientRect();
    return [(event.clientX - left) / this.scale, (event.clientY - top) / this.scale];
  }
}
