// The pictures. A film has `at(frame)`, whose values are equal where colours are, and `color(value)`.

const CHANGED = [120, 200, 255];
const UNSTABLE = [255, 90, 0];

function shade(color, brightness) {
  const [red, green, blue] = color.map((level) => level * brightness);
  return (255 << 24) | (blue << 16) | (green << 8) | red;
}

async function unpack(base64, frameBytes) {
  const text = atob(base64);
  const deflated = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) deflated[at] = text.charCodeAt(at);
  const stream = new Blob([deflated]).stream().pipeThrough(new DecompressionStream("deflate"));
  const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
  for (let at = frameBytes; at < bytes.length; at++) bytes[at] += bytes[at - frameBytes];
  return bytes;
}

async function loadSource(base64, area) {
  const planes = await unpack(base64, 4 * area);
  const colors = new Uint32Array(planes.length / 4);
  for (let at = 0; at < colors.length; at++) {
    const red = 4 * at - 3 * (at % area);
    for (let plane = 0; plane < 4; plane++) colors[at] |= planes[red + plane * area] << (8 * plane);
  }
  return { at: (frame) => colors.subarray(frame * area, (frame + 1) * area), color: (c) => c };
}

async function loadFilm(base64, area, palette) {
  const indices = await unpack(base64, area);
  return {
    at: (frame) => indices.subarray(frame * area, (frame + 1) * area),
    color: (index) => palette[index],
  };
}

function forEachChange(film, source, frame, visit) {
  const [before, after] = [film.at(frame - 1), film.at(frame)];
  const [sourceBefore, sourceAfter] = [source.at(frame - 1), source.at(frame)];
  for (let at = 0; at < after.length; at++) {
    if (before[at] !== after[at]) visit(at, sourceBefore[at] === sourceAfter[at]);
  }
}

function paintFrame(pixels, film, frame) {
  const values = film.at(frame);
  for (let at = 0; at < pixels.length; at++) pixels[at] = film.color(values[at]);
}

function markChanges(pixels, film, source, frame) {
  for (let at = 0; at < pixels.length; at++) {
    pixels[at] = ((pixels[at] >> 1) & 0x7f7f7f) | (pixels[at] & 0xff000000); // Half as bright.
  }
  if (frame === 0) return;
  const [changed, unstable] = [shade(CHANGED, 1), shade(UNSTABLE, 1)];
  forEachChange(film, source, frame, (at, wasStill) => (pixels[at] = wasStill ? unstable : changed));
}

function paintHeat(pixels, film, source, frames) {
  const [changes, unstable] = [new Uint16Array(pixels.length), new Uint16Array(pixels.length)];
  for (let frame = 1; frame < frames; frame++) {
    forEachChange(film, source, frame, (at, wasStill) => {
      changes[at]++;
      if (wasStill) unstable[at]++;
    });
  }
  const often = (count) => Math.sqrt(count / (frames - 1)); // Keeps a single change visible.
  for (let at = 0; at < pixels.length; at++) {
    pixels[at] = unstable[at]
      ? shade(UNSTABLE, 0.5 + often(unstable[at]) / 2)
      : shade(CHANGED, often(changes[at]));
  }
}
