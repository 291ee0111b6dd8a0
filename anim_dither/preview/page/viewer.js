// The source or a pinned result over the result, with a wipe between them, at one zoom.

const ZOOMS = [1, 2, 3, 4, 6, 8, 12, 16, 24, 32];
const WHEEL_STEP = 60; // How far the wheel turns for each zoom. A touchpad sends it in crumbs.
const PAN_STEP = 40;
const LARGEST_CANVAS = 8192; // Browsers refuse much longer sides.

class Viewer {
  #room = byId("pictures");
  #size = null;
  #wipe = 0.5; // Of the part of the picture that is in sight.
  #centre = [0.5, 0.5]; // The point of the picture that lies in the middle.
  #box = null;
  #pictures = {};

  // `clicked` gets the click, and the source's colour there.
  constructor(clicked) {
    byId("zoom").append(new Option("Auto", ""), ...ZOOMS.map((zoom) => new Option(`${zoom}×`, zoom)));
    byId("zoom").onchange = () => this.#place();
    new ResizeObserver(() => this.#place()).observe(this.#room);

    const wipeTo = (share) => {
      this.#wipe = clamp(share, 0, 1);
      this.#place();
    };
    onDrag(byId("wipe"), () => {
      const from = this.#wipe;
      return (_, across) => wipeTo(from + across / this.#box.inSight);
    });
    byId("wipe").onclick = (click) => click.stopPropagation();
    onArrows(byId("wipe"), (across, down) => wipeTo(this.#wipe + (across - down) / 20));
    onDrag(this.#room, (press) => {
      const from = this.#centre;
      this.#room.onclick = (click) => {
        const color = this.#colorAt(click);
        if (color && Math.hypot(click.clientX - press.clientX, click.clientY - press.clientY) < CLICK_SLACK) clicked(click, color);
      };
      return (_, across, down) => this.#pan(from, -across, -down);
    });
    onArrows(this.#room, (across, down, isShifted) => {
      return isShifted && this.#pan(this.#centre, across * PAN_STEP, down * PAN_STEP);
    });

    let turned = 0;
    this.#room.onwheel = (event) => {
      event.preventDefault();
      turned += event.deltaY;
      if (Math.abs(turned) < WHEEL_STEP) return;
      const { left, top, width, height } = this.#room.getBoundingClientRect();
      this.#step(turned < 0, event.clientX - left - width / 2, event.clientY - top - height / 2);
      turned = 0;
    };
    onKeys({ "+": () => this.#step(true), "=": () => this.#step(true), "-": () => this.#step(false) });
  }

  // `result` and `other` lie on either side of the wipe, and each is an `image` and its `scale`.
  // The result decides the size, which a size limit may have made smaller than the `source`'s.
  draw(result, other, source) {
    this.#pictures = { result, other, source };
    const [width, height] = [result.image.width * result.scale, result.image.height * result.scale];
    if (width === this.#size?.width && height === this.#size?.height) return this.#paint();
    this.#size = { width, height };
    this.#paint();
    this.#place();
  }

  // Unless it is zoomed in, the browser gets the file's pixels and scales them as it would an <img>.
  #paint() {
    const { result, other } = this.#pictures;
    for (const [id, { image, scale }] of Object.entries({ result, source: other })) {
      const isSharp = this.#zoom > 1 || (scale > 1 && Math.max(image.width, image.height) * scale > LARGEST_CANVAS);
      putImage(byId(id), image, isSharp ? 1 : scale);
      byId(id).classList.toggle("smooth", !isSharp);
    }
  }

  // Null outside the picture, and where it is transparent.
  #colorAt({ clientX, clientY }) {
    const { data, width, height } = this.#pictures.source;
    const box = byId("result").getBoundingClientRect();
    const x = Math.floor(((clientX - box.left) / box.width) * width);
    const y = Math.floor(((clientY - box.top) / box.height) * height);
    if (x < 0 || x >= width || y < 0 || y >= height) return null;
    const [red, green, blue, alpha] = data.subarray(4 * (y * width + x));
    return alpha ? `#${((red << 16) | (green << 8) | blue).toString(16).padStart(6, "0")}` : null;
  }

  get #usualZoom() {
    const { width, height } = this.#size;
    if (Math.max(width, height) < SPRITE_SIDE) return fittingZoom(this.#size, this.#room);
    return Math.min(1, this.#room.clientWidth / width, this.#room.clientHeight / height);
  }

  get #zoom() {
    return wholeZoom(Number(byId("zoom").value)) || this.#usualZoom;
  }

  // The next zoom. What lies this far from the middle stays in its place.
  #step(isCloser, across = 0, down = 0) {
    if (!this.#box) return;
    const before = this.#zoom;
    const further = ZOOMS.findLast((zoom) => zoom < before - 0.4) ?? (this.#usualZoom > 1 ? 1 : "");
    const closer = ZOOMS.find((zoom) => zoom > before * 1.13) ?? ZOOMS.at(-1);
    byId("zoom").value = isCloser ? closer : further;
    const shift = 1 - before / this.#zoom;
    this.#pan(this.#centre, across * shift, down * shift);
  }

  #pan([x, y], across, down) {
    if (!this.#box) return;
    this.#centre = [x + across / this.#box.width, y + down / this.#box.height];
    this.#place();
  }

  #place() {
    const { clientWidth, clientHeight } = this.#room;
    if (!this.#size || !clientWidth) return;
    const [width, height] = [this.#size.width * this.#zoom, this.#size.height * this.#zoom];
    const within = (share, side, room) => {
      const edge = Math.min(room / side / 2, 0.5);
      return clamp(share, edge, 1 - edge);
    };
    this.#centre = [within(this.#centre[0], width, clientWidth), within(this.#centre[1], height, clientHeight)];
    const onPixel = (length) => Math.round(length * devicePixelRatio) / devicePixelRatio;
    const left = onPixel(clientWidth / 2 - this.#centre[0] * width);
    const top = onPixel(clientHeight / 2 - this.#centre[1] * height);
    const inSight = Math.min(width, clientWidth);
    const wipe = onPixel(Math.max(left, 0) + this.#wipe * inSight);
    this.#box = { width, height, inSight };
    setProperties(this.#room, { left, top, width, height, wipe }, "px");
    this.#paint();
    this.#room.classList.toggle("pannable", width > clientWidth || height > clientHeight);
    byId("wipe").ariaValueNow = Math.round(100 * this.#wipe);
    byId("zoom").options[0].text = `Auto ${Math.round(100 * this.#usualZoom)}%`;
  }
}

function withRepaints(frames, number) {
  const { data, width, height } = frames[number].result;
  const marked = new ImageData(data.slice(), width, height);
  const film = { at: (frame) => new Uint32Array(frames[frame].result.data.buffer) };
  markChanges(new Uint32Array(marked.data.buffer), film, film, number);
  return marked;
}
