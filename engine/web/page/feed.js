// Keeps the page in step with the server, and says when it is not.

import { listHubs } from "./api.js";
import { askingForToken } from "./token.js";

// Twice a second, so that a countdown skips no second and a colleague's answer shows at once.
const pause = () => new Promise((resume) => setTimeout(resume, 500));

export async function awaitHubs(onStale) {
  for (;;) {
    try {
      return await listHubs();
    } catch (error) {
      onStale(error.message);
      await pause();
    }
  }
}

export async function follow(api, { onBoard, onNow, onStale }) {
  let version;
  for (; ; await pause()) {
    if (askingForToken()) {
      onStale("The board is waiting for its token.");
      continue;
    }
    try {
      const status = await api.status();
      onNow(status.now);
      if (status.version !== version) {
        onBoard(await api.board());
        version = status.version;
      }
      onStale(status.stale);
    } catch (error) {
      onStale(error.message);
    }
  }
}
