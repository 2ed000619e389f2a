/** Something that others can watch for changes. */
export class Changing {
  /** @type {(() => void)[]} */
  #watchers = [];

  /** Calls the watcher now, and after every change. @param {() => void} watcher */
  watch(watcher) {
    this.#watchers.push(watcher);
    watcher();
  }

  changed() {
    for (const watcher of this.#watchers) watcher();
  }
}
