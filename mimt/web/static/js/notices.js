// Say what went wrong. A notice stays until it is dismissed or put right.

import { element, make } from "./dom.js";
import { sentence } from "./words.js";

const MOST_AT_ONCE = 3;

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

export function clearNotices() {
  element("notices").replaceChildren();
}

addEventListener("unhandledrejection", (event) => tell(event.reason));
