// Which part of a flat map is in sight. Places are metres east and north, and the frame has its own units.

import { h } from "./dom.js";
import { redraw } from "./screen.js";

export const WIDTH = 320;
export const HEIGHT = 240;
const MARGIN = 24;

/** Keeps a shape of no size from being magnified without end. */
const LEAST_SPAN = 100;

export class Viewport {
  /** The place in the middle of the frame. */
  east = 0;
  north = 0;
  /** Frame units to a metre, on both axes. */
  scale = 1;
  #whole = 1;
  #moved = false;

  /** Shows all of `bounds`, unless the user has moved the map. */
  fit({ west, east, south, north }) {
    this.#whole = Math.min((WIDTH - 2 * MARGIN) / Math.max(east - west, LEAST_SPAN), (HEIGHT - 2 * MARGIN) / Math.max(north - south, LEAST_SPAN));
    if (!this.#moved) Object.assign(this, { east: (west + east) / 2, north: (south + north) / 2, scale: this.#whole });
  }

  x(east) {
    return WIDTH / 2 + (east - this.east) * this.scale;
  }

  y(north) {
    return HEIGHT / 2 - (north - this.north) * this.scale;
  }

  /** Magnifies about a point of the frame. Zooming right out shows the whole again. */
  #zoom(factor, x = WIDTH / 2, y = HEIGHT / 2) {
    const scale = Math.min(this.scale * factor, WIDTH / LEAST_SPAN);
    this.#pan(WIDTH / 2 - x, HEIGHT / 2 - y);
    this.scale = scale;
    this.#pan(x - WIDTH / 2, y - HEIGHT / 2);
    this.#moved = scale > 1.01 * this.#whole;
  }

  #pan(right, down) {
    this.east -= right / this.scale;
    this.north += down / this.scale;
    redraw();
  }

  /** The props of the frame. The wheel zooms only with Ctrl, as a pinch does, so that the page still scrolls. */
  get controls() {
    const zoomAt = (event, factor) => {
      const { left, top, width } = event.currentTarget.getBoundingClientRect();
      event.preventDefault();
      this.#zoom(factor, ((event.clientX - left) * WIDTH) / width, ((event.clientY - top) * WIDTH) / width);
    };
    return {
      class: this.#moved && "moved",
      tabindex: 0,
      ondblclick: (event) => zoomAt(event, 2),
      onwheel: (event) => { if (event.ctrlKey) zoomAt(event, 2 ** (-event.deltaY / 200)); },
      onpointermove: ({ buttons, movementX, movementY, currentTarget }) => {
        const units = WIDTH / currentTarget.clientWidth;
        if (buttons === 1 && this.#moved) this.#pan(movementX * units, movementY * units);
      },
      onkeydown: (event) => {
        const way = { ArrowLeft: [40, 0], ArrowRight: [-40, 0], ArrowUp: [0, 40], ArrowDown: [0, -40] }[event.key];
        if (!way || !this.#moved) return;
        event.preventDefault();
        this.#pan(...way);
      },
    };
  }

  buttons() {
    return h("div.zoom",
      h("button", { type: "button", "aria-label": "Zoom out", "aria-disabled": String(!this.#moved), onclick: () => this.#zoom(1 / 2) }, "−"),
      h("button", { type: "button", "aria-label": "Zoom in", onclick: () => this.#zoom(2) }, "+"));
  }
}
