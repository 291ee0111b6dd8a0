// An earlier result, which takes the source's side of the wipe.

class Pin {
  #film = null;
  #size = "";

  // `film` gives the one that plays. `redraw` shows its frame again.
  constructor(film, redraw) {
    byId("pin").onclick = () => {
      [this.#film, this.#size] = [this.#film ? null : film(), byId("size").textContent];
      byId("pin").ariaPressed = Boolean(this.#film);
      byId("other-tag").textContent = "Source";
      this.update();
      redraw();
    };
    onKeys({ p: () => byId("pin").click() });
  }

  // A result can be pinned once its size is known.
  update() {
    const size = byId("figures").classList.contains("stale") ? "" : byId("size").textContent;
    byId("pin").disabled = !this.#film && !(size && document.body.dataset.state === "ready");
    byId("result-tag").textContent = this.#film && size ? `Result · ${size}` : "Result";
  }

  // The pinned picture for this frame's time of the input. Of a long clip, only an excerpt is kept.
  beside(frame) {
    if (!this.#film) return null;
    const same = this.#film.find((one) => !distance(one, frame.time)) ?? this.#film.find((one) => !distance(frame, one.time));
    byId("other-tag").textContent = `Pinned · ${this.#size}${same ? "" : " · not at this time"}`;
    return same ? { image: same.result, scale: same.scale } : { image: new ImageData(1, 1), scale: 1 };
  }
}
