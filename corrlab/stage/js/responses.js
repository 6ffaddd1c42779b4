// The kinds of response. Each has `buttons`, gives the `scenes` to paint, and takes input.
// `host` has `redraw()`, `hint(text)`, `ask(message)` and `submit(answer, feedback, facts)`.

import { CONFIRM, clamp, LadderResponse } from "./ladder.js";

function within([left, top, width, height], [x, y], margin = 0) {
  return x >= left && x <= left + width && y >= top - margin && y <= top + height + margin;
}

class ChoiceResponse {
  constructor(spec, host) {
    this.spec = spec;
    this.host = host;
    this.buttons = spec.options;
  }

  scenes() {
    return [this.spec.scene];
  }

  key(key) {
    this.choose(this.spec.options.findIndex((option) => option.key === key));
  }

  press(point) {
    this.choose(this.spec.options.findIndex((option) => option.box && within(option.box, point)));
  }

  choose(index) {
    if (index < 0) return;
    const { scene, ms } = this.spec.options[index].feedback;
    this.host.submit(index, { scenes: [scene], ms });
  }
}

class DragResponse {
  constructor(spec, host) {
    this.spec = spec;
    this.host = host;
    this.levels = spec.marks.map(() => null);
    this.selected = 0;
    this.held = false;
    this.showCursor = false;
    this.buttons = [
      { key: "ArrowLeft", label: "←", name: "Previous mark" },
      { key: "ArrowRight", label: "→", name: "Next mark" },
      { key: "ArrowDown", label: "↓", name: "Decrease" },
      { key: "ArrowUp", label: "↑", name: "Increase" },
      CONFIRM,
    ];
  }

  scenes() {
    const { scene, marks } = this.spec;
    marks.forEach(({ moves, table }, mark) => {
      const row = table[0] + (this.levels[mark] ?? 0) * moves.length;
      moves.forEach((at, i) => {
        scene.numbers[scene.start + at] = scene.numbers[row + i];
      });
    });
    return this.showCursor ? [scene, marks[this.selected].cursor] : [scene];
  }

  set(level) {
    this.levels[this.selected] = clamp(Math.round(level), 0, this.spec.levels.length - 1);
    this.host.redraw();
  }

  key(key, fine) {
    const { levels, marks, feedback } = this.spec;
    if (key === "Enter") {
      this.showCursor = false;
      const answer = this.levels.map((level) => (level === null ? null : levels[level]));
      const scenes = feedback && [...this.scenes(), feedback.scene];
      this.host.submit(answer, feedback && { scenes, ms: feedback.ms });
      return;
    }
    const along = { ArrowLeft: -1, ArrowRight: 1 }[key];
    const up = { ArrowDown: -1, ArrowUp: 1 }[key];
    if (!along && !up) return;
    this.showCursor = true;
    this.selected = clamp(this.selected + (along ?? 0), 0, marks.length - 1);
    const step = (levels.length - 1) / (fine ? 100 : 20);
    if (up) this.set((this.levels[this.selected] ?? 0) + up * step);
    else this.host.redraw();
  }

  press(point) {
    const index = this.spec.marks.findIndex(({ box }) => within(box, point, 16));
    this.held = index >= 0;
    this.host.hint(this.held ? null : "Press above one of the ticks, then drag up or down.");
    if (!this.held) return;
    this.selected = index;
    this.showCursor = false;
    this.move(point);
  }

  move([, y]) {
    if (!this.held) return;
    const [, top, , height] = this.spec.marks[this.selected].box;
    this.set((1 - (y - top) / height) * (this.spec.levels.length - 1));
  }

  release() {
    this.held = false;
  }
}

class SliderResponse {
  constructor(spec, host) {
    this.spec = spec;
    this.host = host;
    this.index = null;
    this.typed = "";
    this.held = false;
    this.buttons = [
      { key: "ArrowLeft", label: "←", name: "One step lower" },
      { key: "ArrowRight", label: "→", name: "One step higher" },
      CONFIRM,
    ];
  }

  scenes() {
    const { scene, thumbs } = this.spec;
    return this.index === null ? [scene] : [scene, thumbs[this.index]];
  }

  set(index, typed = "") {
    this.index = clamp(Math.round(index), 0, this.spec.values.length - 1);
    this.typed = typed;
    this.host.hint(null);
    this.host.redraw();
  }

  key(key) {
    const { values, digits, firstStep, feedback } = this.spec;
    const tenth = Math.max(1, (values.length - 1) / 10);
    const step = { ArrowLeft: -1, ArrowRight: 1, ArrowDown: -tenth, ArrowUp: tenth }[key];
    if (step) {
      this.set(this.index === null ? firstStep : this.index + step);
    } else if (key === "Home" || key === "End") {
      this.set(key === "Home" ? 0 : values.length);
    } else if (/^\d$/.test(key)) {
      const match = (typed) => digits.findIndex((each) => each.startsWith(typed));
      const typed = match(this.typed + key) < 0 ? key : this.typed + key;
      if (match(typed) >= 0) this.set(match(typed), typed);
    } else if (key === "Enter") {
      const shown = feedback && { scenes: [...this.scenes(), feedback.scene], ms: feedback.ms };
      if (this.index === null) this.host.hint("Set the slider first: click it, or type a number.");
      else this.host.submit(values[this.index], shown);
    } else if (key !== "Shift") {
      this.typed = ""; // A decimal point or Backspace starts the digits afresh.
    }
  }

  press(point) {
    const [left, y, width] = this.spec.track;
    this.held = within([left - 30, y, width + 60, 0], point, 30);
    this.move(point);
  }

  move([x]) {
    const [left, , width] = this.spec.track;
    if (this.held) this.set(((x - left) / width) * (this.spec.values.length - 1));
  }

  release() {
    this.held = false;
  }
}

export const RESPONSES = {
  choice: ChoiceResponse,
  ladder: LadderResponse,
  drag: DragResponse,
  slider: SliderResponse,
};
