// Shows pictures for set times, counted in the screen's own frames.

export class Clock {
  constructor(onError) {
    this.onError = onError;
    this.request = 0;
    this.gaps = [];
  }

  /** The screen's frame period: the median of recent ones, leaving out dropped frames. */
  get frameMs() {
    const sorted = [...this.gaps].sort((a, b) => a - b);
    const quick = sorted[Math.floor(sorted.length / 4)];
    const single = sorted.filter((gap) => gap < 1.5 * quick);
    return single[Math.floor(single.length / 2)] ?? 1000 / 60;
  }

  /** Call `tick` with the time of every frame, until `stop` or the next `run`. */
  run(tick) {
    this.stop();
    let last = null;
    const step = (now) => {
      if (last !== null) this.gaps = [...this.gaps.slice(-30), now - last];
      last = now;
      this.request = requestAnimationFrame(step);
      try {
        tick(now);
      } catch (error) {
        this.onError(error);
      }
    };
    this.request = requestAnimationFrame(step);
  }

  stop() {
    cancelAnimationFrame(this.request);
  }

  /**
   * Show each of `frames` for the whole number of screen frames nearest to its `ms`. `done` is
   * called within the frame that ends the last, with what was measured and that frame's time.
   */
  play(frames, show, done) {
    const measured = {};
    let index = -1;
    let onset = 0;
    this.run((now) => {
      const current = frames[index];
      if (current) {
        const period = this.frameMs;
        if (now - onset < current.ms - period / 2) return;
        if (current.stimulus) {
          measured.exposure_ms = now - onset;
          measured.frame_ms = period;
        }
        // The allowance beyond half a frame covers browsers that round their clock to 1 ms.
        const late = now - onset - current.ms > period / 2 + 1;
        if ("exposure_ms" in measured) measured.mistimed ||= late;
      }
      index += 1;
      onset = now;
      if (index < frames.length) {
        show(frames[index]);
      } else {
        this.stop();
        done(measured, now);
      }
    });
  }
}
