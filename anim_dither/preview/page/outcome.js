// What the options come to: the file's figures and colours, the command, and the download.

const COPIED_MILLISECONDS = 1500;

const counted = (count, noun) => `${count.toLocaleString("en")} ${noun}${count === 1 ? "" : "s"}`;

function sizeText(bytes, digits) {
  if (bytes < 1000) return counted(bytes, "byte");
  const rounded = Number(bytes.toPrecision(digits));
  return rounded < 1e6 ? `${rounded / 1e3} kB` : rounded < 1e9 ? `${rounded / 1e6} MB` : `${rounded / 1e9} GB`;
}

function showFigures({ summary, exact }) {
  const { bytes, width, height, frames, duration } = summary;
  byId("estimate").hidden = exact;
  byId("size").textContent = exact ? sizeText(bytes, 3) : `≈ ${sizeText(bytes, 2)}`;
  byId("size").title = exact ? counted(bytes, "byte") : "From an excerpt. Save encodes the whole clip.";
  byId("facts").textContent = `${width} × ${height} · ${counted(frames, "frame")} · ${+duration.toFixed(2)} s`;
  byId("figures").classList.remove("stale");
}

// Until new figures come, the old ones are at best a guess.
function doubtFigures() {
  byId("figures").classList.add("stale");
  byId("estimate").hidden = !byId("size").textContent;
}

function showSheet({ bytes }) {
  const sheet = byId("sheet");
  URL.revokeObjectURL(sheet.src);
  sheet.onload = () => {
    const size = { width: sheet.naturalWidth, height: sheet.naturalHeight };
    sheet.width = size.width * fittingZoom(size, byId("stage"), CROP_MARGIN);
  };
  sheet.src = URL.createObjectURL(new Blob([bytes], { type: "image/png" }));
}

function showCommand({ shells, python }, usersShell) {
  const menu = byId("shell");
  if (!menu.length) {
    menu.append(...Object.keys(shells).map((name) => new Option(name, name, false, name === usersShell)));
  }
  menu.onchange = () => {
    const pieces = shells[menu.value].split(/( +)/);
    byId("command").replaceChildren(...pieces.map((piece) => (piece.trim() ? make("span", {}, piece) : piece)));
  };
  menu.onchange();
  byId("python").textContent = python;
}

for (const button of document.querySelectorAll("[data-copies]")) {
  button.onclick = async () => {
    const code = byId(button.dataset.copies);
    try {
      await navigator.clipboard.writeText(code.textContent);
      button.textContent = "Copied";
      setTimeout(() => (button.textContent = "Copy"), COPIED_MILLISECONDS);
    } catch {
      getSelection().selectAllChildren(code); // The browser forbids it, but Ctrl-C will work.
    }
  };
}

// A dialog for work that takes a while. Whoever shows it closes it.
function showWaiting(title, cancel) {
  byId("saving-name").textContent = title;
  showProgress({ activity: "starting", share: null });
  byId("cancel").onclick = byId("saving").oncancel = (event) => {
    event.preventDefault();
    cancel();
    byId("saving").close();
  };
  byId("saving").showModal();
}

function showProgress({ activity, share }) {
  byId("saving-activity").textContent = capitalized(activity);
  for (const bar of [byId("progress"), byId("saving-progress")]) {
    if (share === null) bar.removeAttribute("value");
    else bar.value = share;
  }
}

function download(name, parts) {
  const href = URL.createObjectURL(new Blob(parts));
  make("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000); // There is no event for a download's start.
}
