// What the viewer, the crop box and the timeline all need.

const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const CLICK_SLACK = 4; // Pixels that the pointer may move in what is still a click.

const clamp = (value, low, high) => Math.max(low, Math.min(value, high));

// `begin` gets the press, and returns what to call with each later event and the way from there.
function onDrag(element, begin) {
  element.onpointerdown = (press) => {
    if (press.button !== 0) return;
    press.stopPropagation();
    const move = begin(press);
    element.setPointerCapture(press.pointerId);
    element.onpointermove = (now) => move(now, now.clientX - press.clientX, now.clientY - press.clientY);
    element.onlostpointercapture = () => (element.onpointermove = null);
  };
}

// `step` gets an arrow's direction, and whether Shift is held. It returns false to pass the key on.
function onArrows(element, step) {
  element.onkeydown = (event) => {
    const isOurs = event.target === element && event.key in ARROWS && !event.altKey;
    if (isOurs && step(...ARROWS[event.key], event.shiftKey) !== false) event.preventDefault();
  };
}

// Shortcuts that work anywhere but in a field.
function onKeys(actions) {
  document.addEventListener("keydown", (event) => {
    const isTyping = event.target.matches("input[type=text], select, dialog *");
    if (!(isTyping || event.ctrlKey || event.metaKey || event.altKey)) actions[event.key]?.();
  });
}

// `scale` enlarges each pixel, as in the file.
function putImage(canvas, image, scale = 1) {
  const [width, height] = [image.width * scale, image.height * scale];
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const context = canvas.getContext("2d");
  context.putImageData(image, 0, 0);
  if (scale === 1) return;
  Object.assign(context, { imageSmoothingEnabled: false, globalCompositeOperation: "copy" });
  context.drawImage(canvas, 0, 0, image.width, image.height, 0, 0, width, height);
}

function setProperties(element, numbers, unit) {
  for (const [name, value] of Object.entries(numbers)) {
    element.style.setProperty(`--${name}`, `${value}${unit}`);
  }
}

// The largest zoom at which a picture fits. From 1 up, it has whole screen pixels for each of ours.
function fittingZoom({ width, height }, room, margin = 0) {
  const most = Math.min((room.clientWidth - margin) / width, (room.clientHeight - margin) / height);
  return Math.floor(most * devicePixelRatio) / devicePixelRatio || most;
}
