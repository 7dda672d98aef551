// The address holds the view and the item, as in "#/warnings/ID".

export function currentRoute() {
  const [, view, id = ""] = location.hash.split("/");
  try {
    return { view, id: decodeURIComponent(id) };
  } catch {
    return { view, id };
  }
}

export function href(view, id) {
  return id ? `#/${view}/${encodeURIComponent(id)}` : `#/${view}`;
}
