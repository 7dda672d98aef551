// The form that asks for the token.

import { h } from "./dom.js";
import { hasToken, setToken } from "./token.js";

let checking = false;

export function signIn(status) {
  async function onsubmit(event) {
    event.preventDefault();
    setToken(event.target.querySelector("input").value.trim());
    checking = true;
    await status.poll();
    checking = false;
  }
  // The field has no name, so no way of submitting the form can put it in a URL.
  return h("main.signin",
    h("form.card", { onsubmit },
      h("img", { src: "console/icon.svg", alt: "", width: 40, height: 40 }),
      h("h1", "cbgw console"),
      h("label", { for: "token" }, "Access token"),
      h("input", { id: "token", type: "password", autocomplete: "current-password", required: true, autofocus: true }),
      h("p.refusal", { role: "alert" }, hasToken() && !checking && "The gateway did not accept this token."),
      h("button.primary", "Sign in"),
      h("p.quiet", "This is the gateway's http-token. It is kept until you close this tab.")));
}

export function signOut() {
  setToken("");
  location.reload();
}
