// Picking the key colour from the picture.

const VIDEO_TOLERANCE = "20"; // A video's backdrop is never of one exact colour.

// Returns what to call with a click and the colour under it. Outside the key's own view it asks
// first, since a stray click must not cut holes into the picture.
function keyPicker(controls, showKeyView) {
  byId("unkey").onclick = () => controls.set({ key_color: "", key_tolerance: "" });
  return ({ clientX, clientY }, color, isVideo) => {
    const use = () => {
      const { key_tolerance = isVideo ? VIDEO_TOLERANCE : "" } = controls.values;
      byId("key-offer").togglePopover(false);
      controls.set({ key_color: color, key_tolerance });
      showKeyView();
    };
    if (document.body.dataset.view === "key") return use();
    painted(byId("key-sample"), color);
    byId("use-key").onclick = use;
    showBubble(byId("key-offer"), clientX, clientY);
  };
}
