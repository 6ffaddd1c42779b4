// The ladder: a response whose pictures keep changing, and are fetched just ahead of need.

export const CONFIRM = { key: "Enter", label: "Done (Enter)", primary: true };
const QUICKEST_PRESS_MS = 100;
const MOST_WANTED = 24;
const MOST_WANTED_IF_SLOW = 2;

// How long the last request took. It outlasts a trial, so the next begins far enough ahead.
let roundTripMs = 0;

export function clamp(value, low, high) {
  return Math.min(Math.max(value, low), high);
}

export class LadderResponse {
  constructor(spec, host) {
    this.spec = spec;
    this.host = host;
    this.rung = this.drawnRung = spec.start;
    this.presses = 0;
    this.repeats = 0;
    this.drawnAt = null;
    this.drawn = [];
    this.behind = false; // The rung has no picture yet, so the screen still shows an earlier one.
    this.orders = [];
    const count = spec.values.length + spec.fixed;
    this.piles = Array.from({ length: count }, () => ({ fresh: [], used: [], next: 0, due: 0 }));
    for (const { pile, scene } of spec.pictures) {
      this.piles[pile].fresh.push(scene);
      this.piles[pile].next += 1;
    }
    this.fixed = Array.from({ length: spec.fixed }, (_, i) => spec.values.length + i);
    this.buttons = [...spec.buttons, CONFIRM];
  }

  stock(pictures) {
    if (this.orders.length) roundTripMs = performance.now() - this.orders.shift();
    for (const { pile, scene } of pictures) {
      this.piles[pile].fresh.push(scene);
      this.piles[pile].due = Math.max(0, this.piles[pile].due - 1);
    }
    if (this.behind) this.host.redraw();
    else this.order();
  }

  /** Whatever was asked of an earlier conductor will never come. */
  reorder() {
    this.orders = [];
    for (const pile of this.piles) pile.due = 0;
    this.order();
  }

  /** Slow pictures are asked for a few at a time, so that no press waits behind a long order. */
  order() {
    const { slow } = this.spec;
    if (slow && this.orders.length) return;
    const wanted = [];
    for (const [index, count] of this.needs()) {
      const pile = this.piles[index];
      if (pile.fresh.length + pile.due >= count) continue;
      wanted.push([index, pile.next++]);
      pile.due += 1;
      if (wanted.length === (slow ? MOST_WANTED_IF_SLOW : MOST_WANTED)) break;
    }
    if (!wanted.length) return;
    this.orders.push(performance.now());
    this.host.ask({ type: "more", wanted });
  }

  /** How many of each pile the next few presses could show, soonest first. Their steps are known. */
  *needs() {
    const { slow } = this.spec;
    const ahead = slow ? 2 : clamp(2 + Math.ceil(roundTripMs / QUICKEST_PRESS_MS), 3, 12);
    if (slow) {
      // An old picture can stand in for a reference, but a new rung has none.
      if (this.behind) yield [this.rung, 1];
      for (const sign of [-1, 1]) yield [this.after(this.rung, sign), 1];
    }
    let rungs = [this.rung];
    for (let press = 0; press <= ahead; press++) {
      for (const index of this.fixed) yield [index, press + 1];
      for (const index of rungs) yield [index, this.visits(index, press)];
      const reached = rungs.flatMap((rung) => [-1, 1].map((sign) => this.after(rung, sign, press)));
      rungs = [...new Set(reached)];
    }
  }

  /** How often a rung could be shown before a fresh picture comes: at an end, or by stepping back. */
  visits(rung, later) {
    if (this.spec.slow || roundTripMs < QUICKEST_PRESS_MS) return 1;
    const [down, up] = [-1, 1].map((sign) => this.after(rung, sign, later));
    if (down === rung || up === rung) return 3;
    return [this.after(down, 1, later + 1), this.after(up, -1, later + 1)].includes(rung) ? 2 : 1;
  }

  after(rung, sign, later = 0) {
    const { steps, values } = this.spec;
    const step = steps[(this.presses + later) % steps.length];
    // Stopping one short of each end keeps the next round's references apart.
    return clamp(rung + sign * step, Math.min(1, rung), Math.max(values.length - 2, rung));
  }

  /** New pictures all round. If Python has fallen behind, an old one stands in and is counted. */
  scenes(now) {
    const piles = [this.rung, ...this.fixed].map((index) => this.piles[index]);
    const behind = !piles[0].fresh.length && !piles[0].used.length;
    if (behind !== this.behind) this.host.hint(behind ? "Drawing…" : null);
    if (!this.behind && piles.some((pile) => !pile.fresh.length)) this.repeats += 1;
    this.behind = behind;
    if (!behind) {
      this.drawnRung = this.rung;
      this.drawn = piles.map((pile) => {
        const picture = pile.fresh.shift() ?? pile.used.shift();
        pile.used = [...pile.used.slice(-15), picture];
        return picture;
      });
    }
    this.order();
    this.drawnAt = now;
    return [this.spec.scene, ...this.drawn];
  }

  due(now) {
    return now - this.drawnAt >= this.spec.refreshMs;
  }

  key(key) {
    const { values, buttons } = this.spec;
    const sign = { [buttons[0].key]: -1, [buttons[1].key]: 1 }[key];
    if (sign) {
      const next = this.after(this.rung, sign);
      this.presses += 1;
      this.host.hint(next === this.rung ? "That is as far as it goes." : null);
      this.rung = next;
      this.host.redraw();
    } else if (key === "Enter") {
      // What a person confirms is the picture that they see.
      const value = values[this.behind ? this.drawnRung : this.rung];
      this.host.submit(value, null, { presses: this.presses, repeats: this.repeats });
    }
  }
}
