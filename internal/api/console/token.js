// The token lives in this tab's session storage, and leaves it only in a header.

const KEY = "cbgw-token";

let token = stored((storage) => storage.getItem(KEY)) ?? "";

export function hasToken() {
  return token !== "";
}

export function setToken(value) {
  token = value;
  stored((storage) => storage.setItem(KEY, value));
}

/** The headers that carry the token. A header is octets, so the token goes as its UTF-8. */
export function authorization() {
  if (!token) return {};
  return { Authorization: `Bearer ${String.fromCharCode(...new TextEncoder().encode(token))}` };
}

// Where storage is forbidden, the token lasts until the page is reloaded.
function stored(use) {
  try {
    return use(sessionStorage);
  } catch {
    return null;
  }
}
