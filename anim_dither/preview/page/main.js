// Puts the page together. Each change asks for a new rendering, which cancels the one before.

const form = JSON.parse(byId("form").textContent);
if (form.subject) document.title = `${form.title} – ${document.title}`;
byId("name").append(form.title || "anim-dither");

const STATUS = {
  frame: "This frame; an excerpt follows",
  excerpt: "An excerpt of the result",
  whole: "The whole result",
};
const SAVED_AS = { json: "ZIP", sheet: "sheet" };

let input = null; // The server's survey of it.
let film = []; // Each frame's `source`, `result`, `scale` and `duration`; its `time` and `until` in the input.
let stage = null; // Which of STATUS the film is; null while it is out of date.
let wanted = 0; // The time to show next. It is null once a film shows it, and the player leads.
let asked = null; // The values of the newest rendering.
let waiting = null; // The timer of a rendering that is about to be asked for.

const now = () => wanted ?? film[player.current].time;

function setState(state) {
  document.body.dataset.state = state;
  pin.update();
}

const viewer = new Viewer((click, color) => pickKey(click, color, input.isVideo));
const pin = new Pin(
  () => film,
  () => player.show(player.current),
);
const player = new Player(draw);
const controls = new Controls(form, changed, (name) => {
  // These change what the timeline holds, so its seconds would mean other frames.
  const retimes = ["animation", "grid", "split_rows"].includes(name) || (name === "fps" && input?.isTimed === false);
  return retimes ? ["start", "end"] : [];
});
const swatches = new Swatches(controls);
const pickKey = keyPicker(controls, () => showView("key"));
const cropBox = new CropBox((crop) => controls.set({ crop }, SLIDING_PAUSE));
const timeline = new Timeline((side, value, time) => {
  if (value === (controls.values[side] ?? "")) return;
  wanted = time;
  timeline.show({ now: time });
  controls.set({ [side]: value }, SLIDING_PAUSE);
  showUncropped();
}, seek);

function changed(pause) {
  doubtFigures();
  render(pause);
}

function frameAt(time) {
  const away = film.map((frame) => distance(frame, time));
  return away.indexOf(Math.min(...away));
}

function draw(number) {
  const { source, result, scale, time } = film[number];
  const other = pin.beside(film[number]) ?? { image: source, scale };
  viewer.draw({ image: byId("marks").checked ? withRepaints(film, number) : result, scale }, other, source);
  timeline.show({ now: wanted ?? time });
}

function seek(time) {
  const nearest = frameAt(time);
  if (stage === "whole" || (stage && !distance(film[nearest], time))) {
    player.pauseAt(nearest);
  } else {
    wanted = time;
    player.pauseAt(player.current);
    render(SLIDING_PAUSE);
  }
  showUncropped();
}

// Played backward, the result starts where the input's range ends.
function cutHere(forward, backward) {
  if (!input) return;
  const { reverse, fps } = controls.values;
  let frame = wanted === null ? film[player.current] : timeline.frameAt(wanted);
  if (stage !== "whole" && !fps) {
    // An excerpt may begin or end in the middle of a frame.
    frame = { time: timeline.frameAt(frame.time).time, until: timeline.frameAt(frame.until - 2 * INSTANT).until };
  }
  timeline.cut(reverse ? backward : forward, frame);
}
onKeys({ i: () => cutHere("start", "end"), o: () => cutHere("end", "start") });

// Rendering

let arriving, newestResult, outputName;
let isSheetNew = true; // The first picture of a sheet brings up its view.

const rendering = new Task("render", {
  command(message) {
    showCommand(message, form.shell);
    outputName = message.name;
    byId("save").textContent = `Save ${SAVED_AS[asked.format] ?? asked.format.toUpperCase()}`;
    byId("sheet-view").hidden = !message.isSheet;
    isSheetNew ||= !message.isSheet;
    if (!message.isSheet && document.body.dataset.view === "sheet") showView("compare");
  },
  survey(message) {
    const isNew = message.content !== input?.content;
    input = message;
    if (isNew) showInput();
  },
  range({ start, end, crop }) {
    timeline.show({ start, end });
    cropBox.show(input, crop);
  },
  compiling: () => (byId("status").textContent = "Compiling for this machine, once"),
  progress(message) {
    showProgress(message);
    byId("progress").hidden = false;
    if (!film.length) byId("status").textContent = capitalized(message.activity);
  },
  film: () => (arriving = []),
  result: (message) => (newestResult = imageOf(message)),
  source(message) {
    const { duration, time, until } = message;
    arriving.push({ source: imageOf(message), result: newestResult, duration, time, until });
  },
  show: showFilm,
  figures(message) {
    const { width, height, quality } = message.summary;
    showFigures(message);
    if (message.colors) swatches.show(message.colors);
    pin.update();
    controls.showDefaults({ width: film[0]?.source.width ?? width, height: film[0]?.source.height ?? height, quality });
  },
  sheet(message) {
    showSheet(message);
    byId("status").textContent = "The whole sheet is ready";
    if (isSheetNew) showView("sheet");
    isSheetNew = false;
  },
  notices: ({ messages }) => controls.say("notice", messages),
  error: fail,
  done() {
    byId("progress").hidden = true;
    if (document.body.dataset.state === "working") setState("ready");
    showThumbnails();
  },
});

function render(pause = 0) {
  rendering.cancel();
  clearTimeout(waiting);
  stage = null;
  setState("working");
  byId("progress").hidden = true;
  byId("save").disabled = false;
  waiting = setTimeout(() => {
    controls.say("error", []);
    asked = { ...controls.values };
    rendering.run(asked, now());
  }, pause);
}

function showFilm(message) {
  const time = now();
  [film, stage, wanted] = [arriving.map((frame) => ({ ...frame, scale: message.scale })), message.stage, null];
  const durations = film.map((frame) => frame.duration);
  player.load(durations, frameAt(time));
  timeline.show({ first: Math.min(...film.map(({ time }) => time)), last: Math.max(...film.map(({ until }) => until)) });
  swatches.show(message.colors);
  byId("of-excerpt").hidden = stage === "whole" || !(message.isPart || stage === "frame" || controls.values.max_size);
  byId("status").textContent = STATUS[stage];
  document.body.dataset.stage = stage;
  showThumbnails();
}

function fail({ message }) {
  controls.say("notice", []);
  // A conversion's error that names no option most likely comes from the last change.
  controls.say("error", [message.option === null ? { ...message, option: controls.lastChanged } : message]);
  doubtFigures();
  setState("failed");
  byId("status").textContent = "No result";
  byId("save").disabled = true;
}

// The input

let lacksThumbnails = false; // They wait for the first picture, which they would hold up.

const thumbnails = new Task("timeline", {
  edges({ times }) {
    const rate = usualRate(times);
    const fps = +rate.toFixed(rate < 10 ? 1 : 0) || +rate.toPrecision(1);
    timeline.useEdges(times);
    byId("input-rate").textContent = times.length > 2 ? ` · ${fps} fps` : "";
    controls.showDefaults({ fps });
  },
  thumbnail: (message) => timeline.addThumbnail(message.time, imageOf(message)),
});
const uncropped = new Task("uncropped", {
  picture: (message) => putImage(byId("uncropped"), imageOf(message)),
});

function showInput() {
  const { width, height, length } = input;
  byId("input-facts").replaceChildren(`${width} × ${height} · ${clockText(length)}`, make("span", { id: "input-rate" }));
  byId("crop-view").hidden = !input.canCrop;
  controls.showDefaults({ start: 0, end: +length.toFixed(2), crop: `${width}x${height}+0+0` });
  controls.offer(input.names);
  timeline.reset(input);
  cropBox.show(input, null);
  thumbnails.cancel();
  lacksThumbnails = true;
  showUncropped();
}

function showThumbnails() {
  if (lacksThumbnails) thumbnails.run(asked, 0);
  lacksThumbnails = false;
}

function showUncropped() {
  if (document.body.dataset.view === "crop") uncropped.run(asked, now());
}

function showView(name) {
  byId("views").querySelector(`[value=${name}]`).click();
}

byId("play").addEventListener("click", () => document.body.dataset.view === "key" || showView("compare"));
byId("marks").onchange = () => player.show(player.current);
byId("views").onchange = (event) => {
  document.body.dataset.view = event.target.value;
  if (event.target.value === "crop") player.pauseAt(player.current);
  showUncropped();
};
for (const id of ["back", "forward"]) {
  byId(id).addEventListener("click", () => {
    if (film.length > 1) wanted = null; // The step overrides a time that was still waiting to show.
    showUncropped();
  });
}

// A new input has other options, names and times, so the page starts afresh.
new Opener(form.uploadLimits, () => controls.values, {
  opened: () => location.reload(),
  palette({ colors }) {
    if (form.subject) controls.set(paletteValues(colors));
    else controls.say("error", [{ text: "That is a palette; open a video or some pictures first", option: "input" }]);
  },
  error: ({ message }) => controls.say("error", [{ ...message, option: form.subject && message.option === "palette" ? "palette" : "input" }]),
});

// Saving. It waits for a rendering that is under way, which may be encoding the same file.

let parts;

const saving = new Task("save", {
  progress: showProgress,
  figures(message) {
    showFigures(message);
    swatches.show(message.colors);
  },
  notices: ({ messages }) => controls.say("notice", messages),
  bytes: ({ bytes }) => parts.push(new Blob([bytes])),
  download: ({ name }) => download(name, parts),
  error: fail,
  done: () => byId("saving").close(),
});

function cancelSaving() {
  saving.cancel();
  rendering.cancel();
  rendering.handlers.done();
  if (!stage || stage === "frame") render();
}

byId("save").onclick = () => {
  parts = [];
  showWaiting(`Saving ${outputName ?? ""}`, cancelSaving);
  saving.run(controls.values, 0);
};

byId("save-palette").append(...form.paletteEndings.map((ending) => new Option(ending)));
byId("save-palette").onchange = ({ target }) => {
  const error = ({ message }) => controls.say("error", [message]);
  parts = [];
  new Task(`palette${target.value}`, { ...saving.handlers, error }).run({ palette: swatches.colors.join() }, 0);
  target.value = "";
};

if (form.subject) {
  controls.showDefaults({ max_size: "such as 8MB", fps: "" });
  player.playUnlessUnwelcome();
  byId("status").textContent = "Opening";
  render();
} else {
  setState("empty");
}
