// A listing is the user's place in a long list: a filter, a search and a page.
// The server does the work, so the page never holds more than one screenful.

import { h } from "./dom.js";
import { count } from "./format.js";
import { amendRoute, currentRoute } from "./route.js";
import { redraw } from "./screen.js";

const TYPING_PAUSE = 200;

export class Listing {
  /** What the user has chosen or typed, by name. */
  #choices = {};
  /** The `cursors` of the pages turned so far, which hold only `under` the choices that they were turned with. */
  #place = {};
  #typing = {};

  constructor(limit, usualFilter = "") {
    this.limit = limit;
    this.usualFilter = usualFilter;
  }

  /** Returns a function that gives the listing for an item's ID. Another item starts afresh. */
  static forEach(limit, filter) {
    let open = {};
    return (id) => {
      if (open.id !== id) open = { id, listing: new Listing(limit, filter) };
      return open.listing;
    };
  }

  get choices() {
    return this.#choices;
  }

  set choices(choices) {
    this.#choices = choices;
  }

  get filter() {
    return this.choices.filter || this.usualFilter;
  }

  get search() {
    return this.choices.search ?? "";
  }

  get #cursors() {
    const under = JSON.stringify(this.choices);
    if (this.#place.under !== under) this.#place = { under, cursors: [] };
    return this.#place.cursors;
  }

  /** The parameters for the search and the page. */
  get query() {
    return { search: this.search, limit: this.limit, after: this.#cursors.at(-1) };
  }

  /** Changes some of the choices, which goes back to the first page. */
  choose(change) {
    this.choices = { ...this.choices, ...change };
    redraw();
  }

  /** The props of a button that chooses `filter`. */
  chooses(filter) {
    return {
      key: filter,
      type: "button",
      "data-filter": filter,
      "aria-pressed": String(this.filter === filter),
      onclick: () => this.choose({ filter: filter === this.usualFilter ? "" : filter }),
    };
  }

  /** `filters` maps each filter's name to an object with its `label`. */
  tabs(filters) {
    return h("div.tabs", { role: "group", "aria-label": "Filter" },
      Object.entries(filters).map(([name, { label }]) => h("button", this.chooses(name), label)));
  }

  /** The props of a field whose value is the choice called `name`. */
  field(name) {
    const oninput = ({ target }) => {
      clearTimeout(this.#typing[name]);
      this.#typing[name] = setTimeout(() => target.isConnected && this.choose({ [name]: target.value.trim() }), TYPING_PAUSE);
    };
    return { name, value: this.choices[name] ?? "", oninput };
  }

  searchBox(label) {
    return h("input", { ...this.field("search"), type: "search", dir: "auto", maxlength: 150, placeholder: label, "aria-label": label });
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
      onclick({ currentTarget }) {
        if (!possible || feed.loading) return;
        turn();
        currentTarget.closest("section").firstElementChild.scrollIntoView({ block: "nearest" });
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

/** A view's main listing, whose choices are kept in the address. */
export class AddressListing extends Listing {
  get choices() {
    return currentRoute().choices;
  }

  set choices(choices) {
    amendRoute({ choices });
  }
}
