// Lines by frame. The first frame is a whole picture and would flatten the rest, so it is left out.

const INKS = ["#2f7ed8", "#e8710a", "#1e9e6a", "#c74fa5", "#8a8f98", "#c9a400", "#18b0c4", "#d93f3f"];
const MARGIN = { left: 44, right: 14, top: 10, bottom: 24 };

// One ink for each name; without the hold its line is dashed.
function makeSeries(variants, redraw) {
  const names = [...new Set(variants.map((variant) => variant.name))];
  return variants.map((variant) => {
    const rank = names.indexOf(variant.name);
    const ink = names.length > INKS.length ? `hsl(${(330 * rank) / names.length} 65% 48%)` : INKS[rank];
    const box = make("input", { type: "checkbox", checked: true, onchange: redraw });
    const sample = make("span");
    sample.style.borderTopStyle = variant.hold ? "solid" : "dotted";
    sample.style.borderTopColor = ink;
    byId("legend").append(make("label", {}, box, sample, labelOf(variant)));
    return { variant, ink, box };
  });
}

// Multiples of 1, 2 or 5 times a power of ten, from 0 to `most` or just beyond.
function ticks(most, count) {
  const power = 10 ** Math.max(Math.floor(Math.log10(most / count)), 0);
  const step = [1, 2, 5, 10].find((factor) => factor * power * count >= most) * power;
  return Array.from({ length: Math.ceil(most / step) + 1 }, (_, number) => number * step);
}

class Plot {
  #cursor = makeSvg("line", { class: "cursor", y1: MARGIN.top });
  #frame = 0;

  constructor(svg, key, series, frames, seek) {
    Object.assign(this, { svg, key, series, frames });
    svg.onclick = (event) => {
      const share = (event.clientX - svg.getBoundingClientRect().left - MARGIN.left) / this.#span;
      seek(Math.min(1 + Math.round(Math.max(share, 0) * (frames - 2)), frames - 1));
    };
    new ResizeObserver(() => this.draw()).observe(svg.parentElement);
  }

  get #span() {
    return this.svg.clientWidth - MARGIN.left - MARGIN.right;
  }

  #x(frame) {
    return MARGIN.left + (this.#span * Math.max(frame - 1, 0)) / Math.max(this.frames - 2, 1);
  }

  draw() {
    const shown = this.series.filter(({ box, variant }) => box.checked && variant[this.key].length);
    const valuesOf = (variant) => variant[this.key].slice(1);
    const levels = ticks(Math.max(1, ...shown.map(({ variant }) => Math.max(...valuesOf(variant)))), 5);
    const floor = this.svg.clientHeight - MARGIN.bottom;
    const y = (value) => floor - ((floor - MARGIN.top) * value) / levels.at(-1);

    const rules = levels.flatMap((level) => [
      makeSvg("line", { x1: MARGIN.left, x2: MARGIN.left + this.#span, y1: y(level), y2: y(level) }),
      makeSvg(
        "text",
        { x: MARGIN.left - 6, y: y(level) + 4, "text-anchor": "end" },
        level.toLocaleString("en", { notation: "compact" }),
      ),
    ]);
    const numbers = ticks(this.frames, 8)
      .filter((number) => number > 1 && number <= this.frames)
      .map((n) => makeSvg("text", { x: this.#x(n - 1), y: floor + 17, "text-anchor": "middle" }, n));
    const lines = shown.map(({ variant, ink }) => {
      const points = valuesOf(variant).map((value, at) => `${this.#x(at + 1)},${y(value)}`);
      const style = { stroke: ink, "stroke-dasharray": variant.hold ? "none" : "3 5" };
      // The first point twice, so that a lone one shows as a dot.
      const path = [points[0], ...points].join(" ");
      return makeSvg("polyline", { points: path, ...style }, makeSvg("title", {}, labelOf(variant)));
    });
    this.#cursor.setAttribute("y2", floor);
    this.svg.replaceChildren(...rules, ...numbers, ...lines, this.#cursor);
    this.point(this.#frame);
  }

  point(frame) {
    this.#frame = frame;
    for (const end of ["x1", "x2"]) this.#cursor.setAttribute(end, this.#x(frame));
  }
}
