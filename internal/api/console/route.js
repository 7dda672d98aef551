// The address holds the view, the item and the user's choices, as in "#/warnings/ID?search=flood",
// so that a reload or a copied link shows the same thing.

export function currentRoute() {
  const [path, query] = location.hash.split("?");
  const [, view, id = ""] = path.split("/");
  const choices = Object.fromEntries(new URLSearchParams(query));
  try {
    return { view: view || "warnings", id: decodeURIComponent(id), choices };
  } catch {
    return { view, id, choices };
  }
}

export function href(view, id, choices = {}) {
  return withQuery(id ? `#/${view}/${encodeURIComponent(id)}` : `#/${view}`, choices);
}

/** Adds those of `parameters` that are set to `path`. */
export function withQuery(path, parameters) {
  const query = new URLSearchParams(Object.entries(parameters).filter(([, value]) => value)).toString();
  return query ? `${path}?${query}` : path;
}

/** Changes a part of the address, without a step in the browser's history. */
export function amendRoute(change) {
  const { view, id, choices } = { ...currentRoute(), ...change };
  history.replaceState(null, "", href(view, id, choices));
}
