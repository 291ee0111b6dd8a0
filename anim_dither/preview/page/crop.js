// The crop box, on the uncropped picture. Its numbers are pixels of the input.

const ASPECTS = { Free: 0, "1:1": 1, "4:3": 4 / 3, "16:9": 16 / 9, "9:16": 9 / 16 };
const GRIPS = { nw: [-1, -1], n: [0, -1], ne: [1, -1], e: [1, 0], se: [1, 1], s: [0, 1], sw: [-1, 1], w: [-1, 0] };
const CROP_MARGIN = 32; // Room for the grips around the picture.

class CropBox {
  #size = null;
  #rect = null;
  #zoom = 1;
  #aspect = 0;

  // `change` gets the value of --crop, which is empty for the whole picture.
  constructor(change) {
    this.change = change;
    const box = byId("crop-box");
    const dragging = (element, reshaped) =>
      onDrag(element, () => {
        const from = this.#rect;
        return (_, across, down) => this.#choose(reshaped(from, across / this.#zoom, down / this.#zoom));
      });
    const moving = () => {
      const from = this.#rect;
      return (_, across, down) => this.#choose(this.#moved(from, across / this.#zoom, down / this.#zoom));
    };
    onDrag(box, (press) => (this.#isWhole ? this.#drawing(press) : moving()));
    onDrag(byId("cropping"), (press) => this.#drawing(press));
    for (const [name, sides] of Object.entries(GRIPS)) {
      const grip = box.appendChild(make("div", { className: `grip ${name}` }));
      dragging(grip, (...way) => this.#resized(sides, ...way));
    }
    onArrows(box, (across, down, isShifted) => {
      const step = Math.max(Math.round(2 / this.#zoom), 1);
      const way = [this.#rect, across * step, down * step];
      this.#choose(isShifted ? this.#resized([across && 1, down && 1], ...way) : this.#moved(...way));
    });
    for (const [name, aspect] of Object.entries(ASPECTS)) {
      const onchange = () => this.#shape(aspect);
      const input = make("input", { type: "radio", name: "aspect", checked: !aspect, onchange });
      byId("aspects").append(make("label", {}, input, name));
    }
    byId("uncrop").onclick = () => {
      byId("aspects").querySelector("input").click();
      this.#choose({ left: 0, top: 0, ...this.#size });
    };
    new ResizeObserver(() => this.#place()).observe(byId("stage"));
  }

  show({ width, height }, rect) {
    this.#size = { width, height };
    this.#rect = rect ?? { left: 0, top: 0, width, height };
    this.#place();
  }

  get #isWhole() {
    return this.#rect.width === this.#size.width && this.#rect.height === this.#size.height;
  }

  // A new box, from where the pointer was pressed.
  #drawing({ clientX, clientY }) {
    const corner = byId("cropping").getBoundingClientRect();
    const left = clamp(Math.round((clientX - corner.left) / this.#zoom), 0, this.#size.width);
    const top = clamp(Math.round((clientY - corner.top) / this.#zoom), 0, this.#size.height);
    return (_, across, down) => {
      if (Math.hypot(across, down) < CLICK_SLACK) return;
      const side = (way, at, most) => (at === most || (at > 0 && way < 0) ? -1 : 1);
      const sides = [side(across, left, this.#size.width), side(down, top, this.#size.height)];
      this.#choose(this.#resized(sides, { left, top, width: 0, height: 0 }, across / this.#zoom, down / this.#zoom));
    };
  }

  #moved(rect, across, down) {
    const left = clamp(Math.round(rect.left + across), 0, this.#size.width - rect.width);
    const top = clamp(Math.round(rect.top + down), 0, this.#size.height - rect.height);
    return { ...rect, left, top };
  }

  // `x` and `y` say which sides move: -1 for the left or the top, 1 for the others, 0 for neither.
  #resized([x, y], rect, across, down) {
    const [right, bottom] = [rect.left + rect.width, rect.top + rect.height];
    const widest = x < 0 ? right : this.#size.width - rect.left;
    const tallest = y < 0 ? bottom : this.#size.height - rect.top;
    let width = clamp(rect.width + x * across, 1, widest);
    let height = clamp(rect.height + y * down, 1, tallest);
    if (this.#aspect) {
      width = Math.min(x ? width : height * this.#aspect, widest, tallest * this.#aspect);
      height = width / this.#aspect;
    }
    [width, height] = [width, height].map((side) => Math.max(Math.round(side), 1));
    return { left: x < 0 ? right - width : rect.left, top: y < 0 ? bottom - height : rect.top, width, height };
  }

  // Keeps the box's middle and about its area.
  #shape(aspect) {
    this.#aspect = aspect;
    if (!aspect) return;
    const [rect, size] = [this.#rect, this.#size];
    const exact = Math.min(Math.sqrt(rect.width * rect.height * aspect), size.width, size.height * aspect);
    const [width, height] = [exact, exact / aspect].map((side) => Math.max(Math.round(side), 1));
    this.#choose(this.#moved({ ...rect, width, height }, (rect.width - width) / 2, (rect.height - height) / 2));
  }

  #choose(rect) {
    const { left, top, width, height } = rect;
    this.show(this.#size, rect);
    this.change(this.#isWhole ? "" : `${width}x${height}+${left}+${top}`);
  }

  #place() {
    if (!this.#size) return;
    const { clientWidth, clientHeight } = byId("stage");
    const { width, height } = this.#size;
    this.#zoom = Math.min((clientWidth - CROP_MARGIN) / width, (clientHeight - CROP_MARGIN) / height);
    const lengths = Object.entries({ ...this.#rect, "whole-width": width, "whole-height": height });
    const zoomed = lengths.map(([name, length]) => [name, length * this.#zoom]);
    setProperties(byId("cropping"), Object.fromEntries(zoomed), "px");
    byId("cropping").classList.toggle("shrunk", this.#zoom < 2);
    byId("cropping").classList.toggle("whole", this.#isWhole);
    byId("crop-box").dataset.size = `${this.#rect.width} × ${this.#rect.height}`;
  }
}
