// The one clock that every picture follows, with its buttons and keys. `draw` gets a frame's number.

// A control that was worked with the pointer gives up the focus, so that keys go to the player.
function releaseClickedControls() {
  let usesPointer = false;
  addEventListener("pointerdown", () => (usesPointer = true), true);
  addEventListener("keydown", () => (usesPointer = false), true);
  const kinds = { click: "button, summary, [type=radio], [type=checkbox]", change: "select" };
  for (const [kind, selector] of Object.entries(kinds)) {
    addEventListener(kind, ({ target }) => usesPointer && target.matches(selector) && target.blur());
  }
}

class Player {
  current = 0;
  #durations = [];
  #timer = null;

  constructor(draw) {
    this.draw = draw;
    byId("play").onclick = () => (this.isPlaying ? this.pauseAt(this.current) : this.play());
    byId("back").onclick = () => this.pauseAt(this.current - 1);
    byId("forward").onclick = () => this.pauseAt(this.current + 1);
    document.addEventListener("keydown", (event) => {
      const button = { " ": "play", ArrowLeft: "back", ArrowRight: "forward" }[event.key];
      const users = event.key === " " ? "button, summary, input:not([type=range], [type=radio])" : "input:not(#position, #marks)";
      const isTaken = event.defaultPrevented || event.target.matches(`select, ${users}`);
      if (button && !isTaken && !(event.altKey || event.ctrlKey || event.metaKey)) {
        event.preventDefault();
        byId(button).click();
      }
    });
    releaseClickedControls();
    this.#setTimer(null);
  }

  get isPlaying() {
    return this.#timer !== null;
  }

  // Takes each frame's seconds, and goes on as before: playing or paused.
  load(durations, frame = 0) {
    this.#durations = durations;
    this.show(frame);
    if (this.isPlaying) this.play();
  }

  show(frame) {
    const frames = this.#durations.length;
    if (!frames) return;
    this.current = (frame + frames) % frames;
    this.draw(this.current);
    byId("counter").textContent = `${this.current + 1} / ${frames}`;
  }

  // Painting counts toward a frame's time, but a slow machine slows down rather than skip frames.
  play(since = performance.now()) {
    const due = since + 1000 * (this.#durations[this.current] ?? 1);
    const advance = () => {
      const now = performance.now();
      this.show(this.current + 1);
      this.play(Math.max(due, now));
    };
    this.#setTimer(setTimeout(advance, due - performance.now()));
  }

  playUnlessUnwelcome() {
    if (!matchMedia("(prefers-reduced-motion: reduce)").matches) this.play();
  }

  pauseAt(frame) {
    this.#setTimer(null);
    this.show(frame);
  }

  #setTimer(timer) {
    clearTimeout(this.#timer);
    this.#timer = timer;
    const [button, label] = [byId("play"), this.isPlaying ? "Pause" : "Play"];
    if (button.value !== label) button.value = button.textContent = label;
  }
}
