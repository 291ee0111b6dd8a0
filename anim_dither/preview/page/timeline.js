// The whole input as a strip of thumbnails, with the range's two handles and the playhead.

function clockText(seconds) {
  const hundredths = Math.round(seconds * 100);
  return `${Math.floor(hundredths / 6000)}:${((hundredths % 6000) / 100).toFixed(2).padStart(5, "0")}`;
}

const INSTANT = 0.0011; // Times are rounded to milliseconds, and may fall just short of a frame's.

// How far a time lies outside a frame. It is 0 while the frame shows.
const distance = ({ time, until }, at) => Math.max(time - at - INSTANT, at + INSTANT - until, 0);

// The rate of most frames. A pause or a dropped frame would lower the mean.
function usualRate(edges) {
  const durations = edges.slice(1).map((edge, at) => edge - edges[at]).sort((a, b) => a - b);
  const middle = durations[durations.length >> 1];
  const usual = durations.filter((duration) => Math.abs(duration / middle - 1) < 0.1);
  return usual.length / usual.reduce((sum, duration) => sum + duration);
}

class Timeline {
  #strip = byId("timeline");
  #thumbnails = [];
  #length = 1;
  #edges = [0, 1]; // When each of the input's frames begins, and when the last one ends.
  #times = { start: 0, end: 1, now: 0 };

  // `trim` gets "start" or "end", that option's value, and the time to show. `seek` gets a time.
  constructor(trim, seek) {
    Object.assign(this, { trim, seek });
    const stride = () => Math.max(Math.round(this.#edges.length / 50), 5);
    for (const side of ["start", "end"]) {
      onDrag(byId(`${side}-handle`), () => {
        const from = this.#times[side];
        return (_, across) => this.#move(side, this.#edgeNear(from + (across / this.#strip.clientWidth) * this.#length));
      });
      onArrows(byId(`${side}-handle`), (across, down, isShifted) => {
        this.#move(side, this.#edgeNear(this.#times[side]) + (across - down) * (isShifted ? stride() : 1));
      });
    }
    const scrub = ({ clientX }) => {
      const { left, width } = this.#strip.getBoundingClientRect();
      this.#seek(((clientX - left) / width) * this.#length);
    };
    onDrag(this.#strip, (press) => {
      scrub(press);
      return scrub;
    });
    onArrows(byId("playhead"), (across, down) => {
      const edge = this.#edgeNear(this.#times.now) + (across - down) * stride();
      this.#seek(this.#edges[clamp(edge, 0, this.#edges.length - 1)]);
    });
    new ResizeObserver(() => this.#paint()).observe(this.#strip);
  }

  // The frames count as evenly spaced until `useEdges` says better.
  reset({ length, rate }) {
    const count = Math.max(Math.round(length * rate), 1);
    [this.#length, this.#thumbnails] = [length, []];
    this.useEdges([...Array.from({ length: count }, (_, frame) => frame / rate), length]);
    this.#paint();
  }

  useEdges(edges) {
    this.#edges = edges;
  }

  // Starts with a frame, or ends with it. It shows from `time` to `until`.
  cut(side, { time, until }) {
    const isAtEdge = side === "start" ? time < INSTANT : until > this.#length - INSTANT;
    // Rounded inward, so that no sliver of the next frame gets in.
    const value = side === "start" ? Math.ceil(time * 1000 - 1e-6) : Math.floor(until * 1000 + 1e-6);
    this.show({ [side]: side === "start" ? time : until });
    this.trim(side, isAtEdge ? "" : String(value / 1000), time);
  }

  // The input's frame that shows at this time.
  frameAt(time) {
    return this.#frame(this.#edges.findLastIndex((edge) => edge <= time + INSTANT));
  }

  addThumbnail(time, image) {
    const canvas = make("canvas");
    putImage(canvas, image);
    this.#thumbnails.push({ time, canvas });
    this.#paint();
  }

  // Any of `start`, `end` and `now`; and `first` and `last`, between which the film lies.
  show(times) {
    Object.assign(this.#times, times);
    const shares = Object.entries(times).map(([name, time]) => [name, 100 * Math.min(time / this.#length, 1)]);
    setProperties(this.#strip, Object.fromEntries(shares), "%");
    for (const [name, id] of Object.entries({ start: "start-handle", end: "end-handle", now: "playhead" })) {
      if (!(name in times)) continue;
      const [ariaValueNow, ariaValueText] = [times[name], clockText(times[name])];
      Object.assign(byId(id), { ariaValueNow, ariaValueText, ariaValueMax: this.#length });
    }
    byId("clock").textContent = clockText(this.#times.now);
  }

  #seek(time) {
    this.seek(clamp(time, this.#times.start, this.#times.end - 2 * INSTANT));
  }

  #frame(number) {
    const at = clamp(number, 0, this.#edges.length - 2);
    return { time: this.#edges[at], until: this.#edges[at + 1] };
  }

  #edgeNear(time) {
    const away = (at) => Math.abs(this.#edges[at] - time);
    return this.#edges.reduce((best, _, at) => (away(at) < away(best) ? at : best), 0);
  }

  // A handle rests on the edge of this number, and the range keeps at least one frame.
  #move(side, edge) {
    const { start, end } = this.#times;
    const number = side === "start" ? Math.min(edge, this.#edgeNear(end) - 1) : Math.max(edge - 1, this.#edgeNear(start));
    this.cut(side, this.#frame(number));
  }

  // Each slot takes the thumbnail that is nearest in time.
  #paint() {
    const strip = byId("thumbnails");
    strip.width = this.#strip.clientWidth * devicePixelRatio;
    strip.height = this.#strip.clientHeight * devicePixelRatio;
    if (!this.#thumbnails.length) return;
    const { width, height } = this.#thumbnails[0].canvas;
    const slot = Math.max(Math.round((strip.height * width) / height), 8);
    const context = strip.getContext("2d");
    Object.assign(context, { imageSmoothingEnabled: height > strip.height, imageSmoothingQuality: "high" });
    for (let left = 0; left < strip.width; left += slot) {
      const away = ({ time }) => Math.abs(time / this.#length - (left + slot / 2) / strip.width);
      const nearest = this.#thumbnails.reduce((best, one) => (away(one) < away(best) ? one : best));
      context.drawImage(nearest.canvas, left, 0, slot, strip.height);
    }
  }
}
