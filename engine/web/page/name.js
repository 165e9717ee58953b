// The controller's name, which goes with every answer and pin. It is asked for once, and the browser keeps it.

import { byId, setText } from "./dom.js";

const KEY = "hubhold.by";

// A tab's own name comes first, so that two desks can share a browser.
const known = () => sessionStorage.getItem(KEY) ?? localStorage.getItem(KEY);

function show() {
  setText(byId("name-change"), known() ? `You: ${known()}` : "Give your name");
  byId("by").value = known() ?? "";
}

export function rememberName(name) {
  for (const storage of [sessionStorage, localStorage]) storage.setItem(KEY, name);
  show();
}

// Gives null if the controller backs out.
function ask(purpose) {
  const dialog = byId("name-dialog");
  setText(byId("name-confirm"), purpose);
  byId("name").value = known() ?? "";
  dialog.showModal();
  byId("name").select();
  return new Promise((resolve) => dialog.addEventListener("close", () => resolve(known()), { once: true }));
}

export const controllerName = async (purpose) => known() ?? ask(purpose);

byId("name-form").addEventListener("submit", (event) => {
  event.preventDefault();
  rememberName(byId("name").value.trim());
  byId("name-dialog").close();
});
byId("name-cancel").addEventListener("click", () => byId("name-dialog").close());
byId("name-change").addEventListener("click", () => ask("Save"));
show();
