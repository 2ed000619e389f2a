// Requests to mimt. Every failure becomes a Refused, with a message for the user.

export const SONGS = "api/v1/songs";
const UNREACHABLE = "mimt does not answer. Is “mimt serve” still running?";
const POLL_MILLISECONDS = 400;

export class Refused extends Error {
  /** @param {number} status 0 if the server was not reached. @param {string} message */
  constructor(status, message) {
    super(message);
    this.status = status;
  }
}

/** @param {unknown} error @param {number[]} statuses */
export function hasStatus(error, ...statuses) {
  return error instanceof Refused && statuses.includes(error.status);
}

/** @param {string} path @param {Query} query */
export function address(path, query) {
  const given = Object.entries(query).filter(([, value]) => value !== null);
  return `${path}?${new URLSearchParams(given.map(([name, value]) => [name, String(value)]))}`;
}

/** @param {string} path @param {RequestInit} [request] */
export async function ask(path, request) {
  const response = await fetch(path, request).catch(() => {
    throw new Refused(0, UNREACHABLE);
  });
  if (response.ok) return response;
  const answer = await response.json().catch(() => ({}));
  throw new Refused(response.status, answer.error ?? `mimt answered with error ${response.status}`);
}

/** @param {string} path */
export async function get(path) {
  return (await ask(path)).json();
}

/** @param {string} path @param {object} body */
export async function post(path, body = {}) {
  const headers = { "Content-Type": "application/json" };
  return (await ask(path, { method: "POST", headers, body: JSON.stringify(body) })).json();
}

/**
 * Has the server do slow work on a song, and resolves to its result.
 * @param {string} id @param {"stems" | "lyrics"} name @param {object} body
 * @param {(share: number) => void} onProgress
 */
export async function runChore(id, name, body, onProgress) {
  const path = `page/songs/${id}/chores/${name}`;
  let chore = await post(path, body);
  while (chore.state === "running") {
    onProgress(chore.done);
    await new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS));
    chore = await get(path);
  }
  if (chore.state === "failed") throw new Error(chore.error);
  return chore.result;
}

/**
 * Resolves to null if it was aborted. `fetch` cannot report an upload's progress.
 * @param {File} file
 * @param {Query} options
 * @param {(share: number) => void} onProgress
 * @param {AbortSignal} signal
 * @returns {Promise<Song | null>}
 */
export function upload(file, options, onProgress, signal) {
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open("POST", address(SONGS, { ...options, filename: file.name }));
    request.responseType = "json";
    request.upload.onprogress = (event) => onProgress(event.loaded / (event.total || 1));
    request.onload = () => {
      if (request.status === 202) resolve(request.response);
      else reject(new Refused(request.status, request.response?.error ?? "the upload was refused"));
    };
    request.onerror = () => reject(new Refused(0, `it could not be read, or ${UNREACHABLE}`));
    request.onabort = () => resolve(null);
    signal.addEventListener("abort", () => request.abort());
    request.send(file);
  });
}
