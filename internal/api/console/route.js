// The address holds the view and the item, as in "#/warnings/ID".

export function currentRoute() {
  // Links that were passed round may name the sites view by its earlier name.
  const [, view, id = ""] = location.hash.replace(/^#\/enodebs/, "#/sites").split("/");
  try {
    return { view, id: decodeURIComponent(id) };
  } catch {
    return { view, id };
  }
}

export function href(view, id) {
  return id ? `#/${view}/${encodeURIComponent(id)}` : `#/${view}`;
}
