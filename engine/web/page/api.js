// The calls of docs/board-api.md. A failure is thrown with a sentence fit to show.

import { askForToken, token } from "./token.js";

export class Unanswered extends Error {}

async function call(path, { body, seconds = 5, isFile = false } = {}) {
  const headers = token() ? { Authorization: `Bearer ${token()}` } : {};
  const post = body && { method: "POST", body: JSON.stringify(body), headers: { ...headers, "Content-Type": "application/json" } };
  let response, text;
  try {
    response = await fetch(`api/hubs${path}`, { headers, cache: "no-store", signal: AbortSignal.timeout(seconds * 1000), ...post });
    if (isFile && response.ok) return await response.blob();
    text = await response.text();
  } catch {
    throw new Unanswered("The server is not answering.");
  }
  if (response.ok) return text ? JSON.parse(text) : null;
  if (response.status === 401) askForToken();
  throw new Error(causeOf(response, text));
}

function causeOf(response, text) {
  // A proxy in front of the worker answers with a page of its own.
  const ours = response.headers.get("Content-Type")?.startsWith("application/json");
  const cause = (ours && JSON.parse(text).error) || `The server answered with status ${response.status}.`;
  const wait = response.headers.get("Retry-After");
  return response.status === 429 && wait ? `${cause} (Wait ${wait} s.)` : cause;
}

export const listHubs = () => call("");

export const hubApi = (hub) => ({
  status: () => call(`/${hub}/status`),
  board: () => call(`/${hub}/board`, { seconds: 15 }),
  explain: (leg) => call(`/${hub}/explain?${new URLSearchParams({ leg })}`, { seconds: 15 }),
  preview: (leg, time) => call(`/${hub}/preview`, { body: { leg, time }, seconds: 90 }),
  pin: (leg, time, by) => call(`/${hub}/pins`, { body: { leg, time, by }, seconds: 30 }),
  verdict: (body) => call(`/${hub}/verdicts`, { body, seconds: 30 }),
  answers: () => call(`/${hub}/answers`, { seconds: 15 }),
  answersFile: () => call(`/${hub}/answers.csv`, { seconds: 15, isFile: true }),
});
