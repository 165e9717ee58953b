// Asks for the token, and keeps it for as long as the tab lives.

import { byId } from "./dom.js";

const KEY = "hubhold.token";

export const token = () => sessionStorage.getItem(KEY);

export function askForToken() {
  const dialog = byId("token-dialog");
  if (dialog.open) return;
  byId("token-cause").textContent = token() === null ? "" : "That token was refused.";
  sessionStorage.removeItem(KEY);
  dialog.showModal();
}

export const askingForToken = () => byId("token-dialog").open;

byId("token-form").addEventListener("submit", (event) => {
  event.preventDefault();
  sessionStorage.setItem(KEY, byId("token").value.trim());
  byId("token").value = "";
  byId("token-dialog").close();
});
