// Say what went wrong, or what is going on. A problem stays until it is dismissed or put right.

import { element, make } from "./dom.js";
import { sentence } from "./words.js";

const MOST_AT_ONCE = 3;
const NEWS_MILLISECONDS = 4000;

/** @param {unknown} problem An error or a message. @param {string} [context] Goes before it. */
export function tell(problem, context) {
  const reason = problem instanceof Error ? problem.message : String(problem);
  const text = sentence(context ? `${context}: ${reason}` : reason);
  const notices = element("notices");
  const dismiss = make("button", { class: "plain", "aria-label": "Dismiss" }, "×");
  const notice = make("div", { class: "notice" }, make("span", {}, text), dismiss);
  dismiss.onclick = () => notice.remove();
  const others = [...notices.children].filter((other) => other.textContent !== notice.textContent);
  notices.replaceChildren(...others.slice(1 - MOST_AT_ONCE), notice);
}

/** @type {Map<string, HTMLElement>} */
const announced = new Map();

/** Say how things stand. News goes by itself; a `task`'s stays until its text is "".
 * @param {string} text @param {string} task */
export function announce(text, task = "") {
  const line = announced.get(task) ?? make("div", { class: "notice news" });
  announced.set(task, line);
  line.textContent = text;
  if (!text) return line.remove();
  if (!line.isConnected) element("news").append(line);
  if (!task) setTimeout(() => line.textContent === text && line.remove(), NEWS_MILLISECONDS);
}

export function clearNotices() {
  element("notices").replaceChildren();
}

addEventListener("unhandledrejection", (event) => tell(event.reason));
