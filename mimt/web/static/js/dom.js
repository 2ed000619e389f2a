// Find and make elements. Text only ever goes in as text.

/**
 * @template {Element} T
 * @param {string} id
 * @param {new () => T} kind
 * @returns {T}
 */
export function find(id, kind) {
  const element = document.getElementById(id);
  if (!(element instanceof kind)) throw new Error(`The page has no ${kind.name} #${id}`);
  return element;
}

export const element = (/** @type {string} */ id) => find(id, HTMLElement);
export const button = (/** @type {string} */ id) => find(id, HTMLButtonElement);
export const input = (/** @type {string} */ id) => find(id, HTMLInputElement);
export const select = (/** @type {string} */ id) => find(id, HTMLSelectElement);

/**
 * @template {keyof HTMLElementTagNameMap} Tag
 * @param {Tag} tag
 * @param {Record<string, string>} attributes
 * @param {(Node | string)[]} children
 */
export function make(tag, attributes = {}, ...children) {
  const made = document.createElement(tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

/** @param {string} name One of symbols.svg. */
export function symbol(name) {
  const namespace = "http://www.w3.org/2000/svg";
  const svg = document.createElementNS(namespace, "svg");
  svg.setAttribute("aria-hidden", "true");
  svg
    .appendChild(document.createElementNS(namespace, "use"))
    .setAttribute("href", `symbols.svg#${name}`);
  return svg;
}

/** @param {Element} toggle @param {boolean} isOn */
export function setPressed(toggle, isOn) {
  toggle.setAttribute("aria-pressed", String(isOn));
}

/** Leaves unchanged text alone, which a screen reader would read out again.
 * @param {Element} target @param {string} text */
export function setText(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

/** Fields in which the user is in the middle of a value. @type {WeakSet<EventTarget>} */
const unfinished = new WeakSet();
addEventListener(
  "input",
  ({ target }) => target instanceof HTMLInputElement && unfinished.add(target),
  true,
);
addEventListener(
  "change",
  ({ target }) => target instanceof HTMLInputElement && unfinished.delete(target),
  true,
);
addEventListener("focusout", ({ target }) => target && unfinished.delete(target));

/** Never takes away what is being typed. @param {HTMLInputElement | HTMLSelectElement} field @param {string} value */
export function setValue(field, value) {
  if (!unfinished.has(field) && field.value !== value) field.value = value;
}

/**
 * Acts on what is chosen in a select. A browser reports a change at every key that is typed or
 * stepped there; here, keys choose only with Enter, and Esc takes them back.
 * @param {HTMLSelectElement} menu @param {(value: string) => void} act
 * @param {() => void} done Runs when the user has finished with the select.
 * @param {boolean} actsOnLeaving
 */
export function onChosen(menu, act, done = () => {}, actsOnLeaving = true) {
  let before = "";

  /** @param {boolean} isChosen */
  function finish(isChosen) {
    if (!unfinished.delete(menu)) return;
    if (isChosen && menu.value !== before) act(menu.value);
    else menu.value = before;
  }

  menu.onkeydown = (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const isTyping = unfinished.has(menu);
    if (event.key === "Escape" || (event.key === "Enter" && isTyping)) {
      event.preventDefault();
      finish(event.key === "Enter");
      return done();
    }
    if (!/^(\S|Arrow.*|Page.*|Home|End)$/.test(event.key) && !(isTyping && event.key === " "))
      return;
    event.stopPropagation();
    if (!isTyping) before = menu.value;
    unfinished.add(menu);
  };
  menu.onpointerdown = () => finish(false);
  menu.onblur = () => finish(actsOnLeaving);
  menu.onchange = () => {
    if (unfinished.has(menu)) return;
    act(menu.value);
    done();
  };
}

/**
 * Makes a select into a menu of actions, whose first entry is its caption.
 * @param {HTMLSelectElement} menu @param {(value: string) => void} act @param {() => void} [done]
 */
export function onPick(menu, act, done) {
  /** @param {string} value */
  function pick(value) {
    menu.value = "";
    if (value) act(value);
  }
  onChosen(menu, pick, done, false);
}
