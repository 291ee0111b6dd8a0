// The options' values, with their past for undoing. They outlast a reload of the tab.

const MOST_UNDOS = 100;
const ONE_STEP_MILLISECONDS = 1000; // A drag, or a word as it is typed, is undone as a whole.

class ValueHistory {
  #key;
  #state;
  #last = {};

  constructor(key, values) {
    this.#key = key;
    this.#state = this.#stored() ?? { values, past: [], future: [] };
  }

  get values() {
    return this.#state.values;
  }

  get canUndo() {
    return this.#state.past.length > 0;
  }

  // Changes that follow each other closely in the same `gesture` are one step.
  record(values, gesture) {
    const goesOn = gesture && gesture === this.#last.gesture && performance.now() < this.#last.until;
    const past = goesOn ? this.#state.past : [...this.#state.past, this.values].slice(-MOST_UNDOS);
    this.#last = { gesture, until: performance.now() + ONE_STEP_MILLISECONDS };
    this.#store({ values, past, future: [] });
  }

  undo() {
    this.#travel("past", "future");
  }

  redo() {
    this.#travel("future", "past");
  }

  #travel(to, from) {
    const state = this.#state;
    if (!state[to].length) return;
    this.#last = {};
    this.#store({ values: state[to].at(-1), [to]: state[to].slice(0, -1), [from]: [...state[from], state.values] });
  }

  // A browser may forbid storage, and then only a reload loses anything.
  #stored() {
    try {
      return JSON.parse(sessionStorage.getItem(this.#key));
    } catch {
      return null;
    }
  }

  #store(state) {
    this.#state = state;
    try {
      sessionStorage.setItem(this.#key, JSON.stringify(state));
    } catch {
      return;
    }
  }
}
