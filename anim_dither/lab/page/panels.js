// Pictures side by side, which all show the same part at the same zoom.

const ZOOMS = [1, 2, 3, 4, 8, 16];
const NARROWEST_PANEL = 240; // A sprite starts enlarged to about this width.
const WIDEST_PANEL = 640; // A large one shows in part, so that two still fit side by side.

class Panels {
  #viewports = [];
  #zoom = 1;

  constructor(width, height) {
    this.width = width;
    this.height = height;
    const side = Math.max(width, height);
    const enlarging = ZOOMS.find((factor) => factor * side >= NARROWEST_PANEL) ?? ZOOMS.at(-1);
    const zoom = side < SPRITE_SIDE ? enlarging : 1;
    this.#set("--panel-width", Math.min(Math.max(width * zoom, NARROWEST_PANEL), WIDEST_PANEL));
    this.#set("--panel-height", Math.min(Math.max(height * zoom, NARROWEST_PANEL), WIDEST_PANEL));
    const options = ZOOMS.map((factor) => new Option(`${factor}×`, factor, false, factor === zoom));
    byId("zoom").append(...options);
    byId("zoom").onchange = (event) => this.#zoomTo(Number(event.target.value));
    this.#zoomTo(zoom);
  }

  // Adds a picture, and returns a function that runs a painter on its pixels.
  add(parent, caption) {
    const canvas = make("canvas", { width: this.width, height: this.height, ariaLabel: caption });
    const viewport = make("div", { className: "viewport" }, canvas);
    parent.append(make("figure", {}, make("figcaption", {}, caption), viewport));
    this.#viewports.push(viewport);
    viewport.onscroll = () => this.#scrollTo(viewport.scrollLeft, viewport.scrollTop);
    viewport.onpointermove = (event) => {
      if (event.buttons && event.pointerType === "mouse") {
        this.#scrollTo(viewport.scrollLeft - event.movementX, viewport.scrollTop - event.movementY);
      }
    };
    const image = new ImageData(this.width, this.height);
    return (painter) => {
      painter(new Uint32Array(image.data.buffer));
      canvas.getContext("2d").putImageData(image, 0, 0);
    };
  }

  #zoomTo(zoom) {
    const view = this.#viewports[0];
    const growth = zoom / this.#zoom;
    const centre = view && [
      (view.scrollLeft + Math.min(view.clientWidth, this.width * this.#zoom) / 2) * growth,
      (view.scrollTop + view.clientHeight / 2) * growth,
    ];
    this.#zoom = zoom;
    this.#set("--canvas-width", this.width * wholeZoom(zoom));
    document.body.classList.toggle("zoomed", zoom > 1);
    if (centre) this.#scrollTo(centre[0] - view.clientWidth / 2, centre[1] - view.clientHeight / 2);
  }

  #scrollTo(left, top) {
    for (const viewport of this.#viewports) {
      if (viewport.scrollLeft !== left || viewport.scrollTop !== top) viewport.scrollTo(left, top);
    }
  }

  #set(name, pixels) {
    document.body.style.setProperty(name, `${pixels}px`);
  }
}
