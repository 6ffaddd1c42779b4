// What the teacher's page already has, and so what it asks for next, and when.

// After a view, the page rests for so many `times` as long as that took, within limits in ms. The
// process that draws it has other work, but a projector must follow the class within seconds. There
// is a `most` because the wait may have been for a lost connection, and not for work.
const PAGE = { times: 3, least: 3000, most: 60_000 };
const SLIDE = { times: 0.25, least: 300, most: 10_000 };
// Slides come and go as the class answers, which only the whole deck shows.
const DECK = { times: 60, least: 10_000, most: 600_000 };

/** @type {(rule: typeof PAGE, took: number) => number} */
const rest = ({ times, least, most }, took) => Math.min(Math.max(least, times * took), most);

export class Pace {
  /** @type {string | null} The edition of the page, or of the whole deck. */
  #edition = null;
  /** @type {Map<string, string>} The editions of the slides that are newer than the deck. */
  #renewed = new Map();
  #deckDue = 0;

  /** Have everything sent again. */
  forget() {
    this.#edition = null;
    this.#renewed.clear();
  }

  /** Have the whole deck asked for next, if it may be out of date. */
  hurryDeck() {
    this.#deckDue = 0;
  }

  /**
   * The fields of the next request.
   * @param {string | null} showing  The key of the slide that is being projected, if any.
   */
  next(showing) {
    const wantsDeck = this.#renewed.size > 0 && performance.now() >= this.#deckDue;
    if (!showing || !this.#edition || wantsDeck) {
      return { edition: wantsDeck ? null : this.#edition, slide: null };
    }
    return { edition: this.#renewed.get(showing) ?? this.#edition, slide: showing };
  }

  /**
   * Note a reply.
   * @param {{projected: boolean, slide: string | null}} request
   * @param {{edition?: string, whole?: boolean, unread?: number}} reply
   * @param {number} took  In milliseconds.
   * @returns {number} How long to rest before the next request.
   */
  note({ projected, slide }, { edition, whole, unread }, took) {
    if (!edition) {
      this.hurryDeck(); // Nobody is answering, so there is time for it.
    } else if (slide && !whole) {
      this.#renewed.set(slide, edition);
    } else {
      this.forget();
      this.#edition = edition;
      this.#deckDue = performance.now() + rest(DECK, took);
    }
    return unread ? 0 : rest(projected ? SLIDE : PAGE, took);
  }
}
