// Calls a controller who is looking elsewhere: a sound and a browser notification, each only if switched on.

import { byId } from "./dom.js";

const PITCHES = [660, 880];
const NOTE_SECONDS = 0.18;

let audio = null;

// A checkbox that the browser remembers.
export function preference(id, initially, onSwitchedOn = () => {}) {
  const [box, key] = [byId(id), `hubhold.${id}`];
  box.checked = (localStorage.getItem(key) ?? String(initially)) === "true";
  box.addEventListener("change", async () => {
    if (box.checked) await onSwitchedOn();
    localStorage.setItem(key, box.checked);
  });
  return box;
}

function chime() {
  audio ??= new AudioContext();
  audio.resume();
  PITCHES.forEach((frequency, place) => {
    const start = audio.currentTime + place * NOTE_SECONDS;
    const [tone, volume] = [new OscillatorNode(audio, { frequency }), new GainNode(audio, { gain: 0 })];
    volume.gain.setValueAtTime(0.25, start).exponentialRampToValueAtTime(0.001, start + 2 * NOTE_SECONDS);
    tone.connect(volume).connect(audio.destination);
    tone.start(start);
    tone.stop(start + 2 * NOTE_SECONDS);
  });
}

export class Alerts {
  #sound = preference("sound", false, chime);
  #notify = preference("notify", false, () => this.#askPermission());
  #complain;
  #notifications = new Map();

  constructor(complain) {
    this.#complain = complain;
    if (window.Notification?.permission !== "granted") this.#notify.checked = false;
  }

  // `sentences` has one for each flight that newly needs an answer.
  raise(sentences) {
    if (!sentences.size) return;
    if (this.#sound.checked) {
      if (navigator.userActivation?.hasBeenActive === false) this.#complain("The browser plays no sound until you have clicked on this page.");
      else chime();
    }
    if (this.#notify.checked && !document.hasFocus()) sentences.forEach((sentence, leg) => this.#show(leg, sentence));
  }

  withdraw(leg) {
    this.#notifications.get(leg)?.close();
    this.#notifications.delete(leg);
  }

  #show(leg, body) {
    try {
      const notification = new Notification("A hold needs an answer", { body, tag: leg, renotify: true });
      notification.addEventListener("click", () => window.focus());
      this.#notifications.set(leg, notification);
    } catch {
      // Phones grant the permission, and then allow notifications only from an installed app.
      this.#giveUp("This browser shows no notifications from a page. The sound still works.");
    }
  }

  async #askPermission() {
    if (!window.isSecureContext || !window.Notification) this.#giveUp("Notifications need HTTPS or localhost, and a browser that offers them.");
    else if ((await Notification.requestPermission()) !== "granted") this.#giveUp("The browser blocks notifications from this page. Allow them in its site settings.");
  }

  #giveUp(cause) {
    this.#notify.checked = false;
    this.#complain(cause);
  }
}
