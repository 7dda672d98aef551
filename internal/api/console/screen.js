// The page is one function of the feeds and of what the user has chosen.

let draw = () => {};
let due = false;

/** Sets the function that draws the page. */
export function onRedraw(fn) {
  draw = fn;
}

/** Asks for the page to be drawn again. A timer, unlike a frame, also fires in a hidden tab. */
export function redraw() {
  if (due) return;
  due = true;
  setTimeout(() => {
    due = false;
    draw();
  });
}
