// A listing is the user's place in a long list: a filter, a search and a page.
// The server does the work, so the page never holds more than one screenful.

import { h } from "./dom.js";
import { count } from "./format.js";
import { redraw } from "./screen.js";

const TYPING_PAUSE = 200;

export class Listing {
  search = "";
  #cursors = [];
  #typing = 0;

  constructor(limit, filter = "") {
    this.limit = limit;
    this.filter = filter;
  }

  /** Returns a function that gives the listing for an item's ID. Another item starts afresh. */
  static forEach(limit, filter) {
    let open = {};
    return (id) => {
      if (open.id !== id) open = { id, listing: new Listing(limit, filter) };
      return open.listing;
    };
  }

  /** The parameters for the search and the page. */
  get query() {
    return { search: this.search, limit: this.limit, after: this.#cursors.at(-1) };
  }

  /** Changes the filter or the search, and goes back to the first page. */
  choose(change) {
    Object.assign(this, change);
    this.#cursors = [];
    redraw();
  }

  /** The props of a button that chooses `filter`. */
  chooses(filter) {
    return {
      key: filter,
      type: "button",
      "data-filter": filter,
      "aria-pressed": String(this.filter === filter),
      onclick: () => this.choose({ filter }),
    };
  }

  /** `filters` maps each filter's name to an object with its `label`. */
  tabs(filters) {
    return h("div.tabs", { role: "group", "aria-label": "Filter" },
      Object.entries(filters).map(([name, { label }]) => h("button", this.chooses(name), label)));
  }

  searchBox(label) {
    const oninput = ({ target }) => {
      clearTimeout(this.#typing);
      this.#typing = setTimeout(() => this.choose({ search: target.value.trim() }), TYPING_PAUSE);
    };
    return h("input", { type: "search", dir: "auto", maxlength: 150, placeholder: label, "aria-label": label, value: this.search, oninput });
  }

  /** The buttons that turn the pages of `feed`, whose present page has `shown` items. */
  pager(feed, shown) {
    const cursors = this.#cursors;
    const { next } = feed.data;
    if (!next && cursors.length === 0 && !feed.loading) return null;
    // A button that is `disabled` drops the focus, and the keyboard's user with it.
    const button = (label, possible, turn) => h("button", {
      type: "button",
      "aria-disabled": String(!possible),
      onclick() {
        if (!possible || feed.loading) return;
        turn();
        redraw();
      },
    }, label);
    const before = cursors.length * this.limit;
    return h("div.pager",
      h("span.quiet", feed.loading ? "Loading…" : shown > 0 && `${count(before + 1)}–${count(before + shown)}`),
      button("Previous", cursors.length > 0, () => cursors.pop()),
      button("Next", Boolean(next), () => cursors.push(next)));
  }
}
