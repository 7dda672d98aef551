// Views describe the page with h(), and patch() changes only what differs. An
// element that stays keeps its focus, scroll position and selected text.
// A string only ever becomes a text node or an attribute's value, never markup.

const SVG = "http://www.w3.org/2000/svg";

/** The description that each element was last patched to. */
const described = new WeakMap();

/**
 * Describes an element. `selector` is a tag and its classes, as in "p.note".
 * Of the props, `key` identifies it among its siblings, `style` is an object,
 * `drawn` is called with the element once it is laid out, those that start with
 * "on" are handlers, and the rest are attributes.
 */
export function h(selector, ...children) {
  const [tag, ...classes] = selector.split(".");
  const { key, ...props } = isProps(children[0]) ? children.shift() : {};
  props.class = [...classes, props.class].filter(Boolean).join(" ") || null;
  return { [ELEMENT]: true, tag, identity: `${selector} ${key ?? ""}`, props, children };
}

const ELEMENT = Symbol("element");

function isProps(value) {
  return value?.constructor === Object && !value[ELEMENT];
}

/** Makes the children of `parent` match `children`, in which null, false and "" stand for nothing. */
export function patch(parent, children) {
  const wanted = children.flat(Infinity).filter((child) => child || child === 0);
  const spare = Map.groupBy(parent.childNodes, (node) => described.get(node)?.identity);
  const nodes = wanted.map((child) => spare.get(child.identity)?.shift() ?? create(parent, child));

  // Removing first means that a node which stays is not moved, for moving drops its focus.
  for (const unused of spare.values()) unused.forEach((node) => node.remove());
  let cursor = parent.firstChild;
  nodes.forEach((node, i) => {
    update(node, wanted[i]);
    if (node === cursor) cursor = node.nextSibling;
    else parent.insertBefore(node, cursor);
  });
}

function create(parent, child) {
  if (!child[ELEMENT]) return document.createTextNode("");
  const isSVG = child.tag === "svg" || parent.namespaceURI === SVG;
  return isSVG ? document.createElementNS(SVG, child.tag) : document.createElement(child.tag);
}

function update(node, child) {
  if (!child[ELEMENT]) {
    if (node.data !== String(child)) node.data = child;
    return;
  }
  const before = described.get(node)?.props ?? {};
  for (const name of Object.keys({ ...before, ...child.props })) {
    if (before[name] !== child.props[name]) setProp(node, name, child.props[name]);
  }
  described.set(node, child);
  patch(node, child.children);
}

function setProp(element, name, value) {
  if (name.startsWith("on")) element[name] = value ?? null;
  else if (name === "drawn") queueMicrotask(() => value?.(element));
  else if (name === "style") Object.assign(element.style, value); // The policy forbids the attribute.
  else if (name === "value") setValue(element, value);
  else if (value == null || value === false) element.removeAttribute(name);
  else element.setAttribute(name, value === true ? "" : value);
}

/** A field that has the focus may hold more than has been chosen yet. A select can take its value only once it has its options. */
function setValue(field, value) {
  queueMicrotask(() => {
    if (field !== document.activeElement) field.value = value;
  });
}
