// Puts the page together, and runs the one clock that every picture follows.

const figures = JSON.parse(byId("figures").textContent);
const pictures = JSON.parse(byId("pictures").textContent);
const { frames, width, height, variants } = figures;

document.title = `${figures.input} – ${document.title}`;
byId("name").append(figures.input);
byId("facts").append(
  `${frames} frame${frames === 1 ? "" : "s"} of ${width}×${height}, ` +
    `${figures.duration.toFixed(2)} s, one palette of ${figures.colors} colours`,
);
byId("notices").append(...figures.notices.map((text) => make("li", {}, text)));
fillTable(variants);

const source = await loadSource(pictures.source, width * height);
const films = await Promise.all(
  pictures.films.map(({ indices, palette }) => loadFilm(indices, width * height, palette)),
);
const panels = new Panels(width, height);
const reels = [source, ...films].map((film, at) => {
  const caption = at ? labelOf(variants[at - 1]) : "source";
  return { film, caption, draw: panels.add(byId("animations"), caption) };
});

const plots = [];
if (frames > 1) {
  for (const { film, caption } of reels) {
    panels.add(byId("heat"), caption)((pixels) => paintHeat(pixels, film, source, frames));
  }
  const series = makeSeries(variants, () => plots.forEach((plot) => plot.draw()));
  plots.push(new Plot(byId("bytes"), "bytes_by_frame", series, frames, pauseAt));
  plots.push(new Plot(byId("changes"), "changed_by_frame", series, frames, pauseAt));
} else {
  for (const section of document.querySelectorAll(".motion")) section.remove();
}

let current = 0;
let timer = null;

function show(frame) {
  current = (frame + frames) % frames;
  for (const { film, draw } of reels) {
    draw((pixels) => {
      paintFrame(pixels, film, current);
      if (byId("marks").checked) markChanges(pixels, film, source, current);
    });
  }
  for (const plot of plots) plot.point(current);
  byId("position").value = current;
  byId("counter").textContent = `${current + 1} / ${frames}`;
}

// Painting counts toward a frame's time, but a slow machine slows down rather than skip frames.
function play(since = performance.now()) {
  const due = since + 1000 * pictures.durations[current];
  timer = setTimeout(() => {
    const now = performance.now();
    show(current + 1);
    play(Math.max(due, now));
  }, due - performance.now());
  byId("play").textContent = "Pause";
}

function pauseAt(frame) {
  clearTimeout(timer);
  timer = null;
  byId("play").textContent = "Play";
  show(frame);
}

byId("play").onclick = () => (timer === null ? play() : pauseAt(current));
byId("back").onclick = () => pauseAt(current - 1);
byId("forward").onclick = () => pauseAt(current + 1);
byId("marks").onchange = () => show(current);
byId("position").max = frames - 1;
byId("position").oninput = (event) => pauseAt(Number(event.target.value));
document.onkeydown = (event) => {
  const button = { " ": "play", ArrowLeft: "back", ArrowRight: "forward" }[event.key];
  const isTaken = event.target.matches(event.key === " " ? "button, input, select" : "select");
  if (button && !isTaken && !(event.altKey || event.ctrlKey || event.metaKey)) {
    event.preventDefault();
    byId(button).click();
  }
};

pauseAt(0);
if (frames > 1 && !matchMedia("(prefers-reduced-motion: reduce)").matches) play();
