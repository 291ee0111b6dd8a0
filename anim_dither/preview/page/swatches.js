// The result's colours, and the bubble in which one of them is changed, kept or removed.

const opaque = (color) => color.replace(/(?<=^#.{6})ff$/, "");

// Any CSS colour, or six hex digits, as #rrggbb. Null if it is neither.
function hexOf(text) {
  const color = text.trim().replace(/^(?=[\da-f]{6}$)/i, "#");
  const pen = Object.assign(make("canvas").getContext("2d"), { fillStyle: color });
  return CSS.supports("color", color) && pen.fillStyle.startsWith("#") ? pen.fillStyle : null;
}

// The options that give just these colours.
const paletteValues = (colors) => ({ palette: colors.map(opaque).join(), colors: "", fixed_color: "", local_palettes: "" });

// Shows a popover over this point of the window.
function showBubble(bubble, x, y) {
  bubble.showPopover();
  const { width, height } = bubble.getBoundingClientRect();
  const gap = 8;
  const left = clamp(x - width / 2, gap, document.documentElement.clientWidth - width - gap);
  setProperties(bubble, { x: left, y: Math.max(y - height - gap, gap) }, "px");
}

class Swatches {
  colors = [];
  #strip = byId("swatches");
  #editor = byId("swatch-editor");
  #current = 0; // The one that Tab reaches, and that the bubble edits.
  #newest = null; // Colours that came while the bubble was open.

  constructor(controls) {
    this.controls = controls;
    this.#strip.onclick = ({ target }) => target !== this.#strip && this.#edit(target);
    this.#strip.onkeydown = (event) => {
      if (!(event.key in ARROWS)) return;
      event.preventDefault();
      const [across, down] = ARROWS[event.key];
      this.#current = clamp(this.#current + across + down, 0, this.colors.length - 1);
      this.#paint();
    };
    this.#editor.ontoggle = ({ newState }) => newState === "closed" && this.#newest && this.show(this.#newest);

    const [picker, text] = [byId("swatch-picker"), byId("swatch-text")];
    const change = (color) => {
      const alpha = this.colors[this.#current].slice(7);
      this.#use(this.colors.with(this.#current, color + alpha), TYPING_PAUSE);
    };
    picker.oninput = () => change((text.value = picker.value));
    text.oninput = () => hexOf(text.value) && change((picker.value = hexOf(text.value)));
    text.onkeydown = ({ key }) => key === "Enter" && this.#editor.hidePopover();
    byId("swatch-remove").onclick = () => {
      this.#editor.hidePopover();
      this.#use(this.colors.toSpliced(this.#current, 1));
    };
    byId("swatch-keep").onclick = () => {
      const [color, kept] = [picker.value, this.#kept];
      this.#editor.hidePopover();
      controls.set({ fixed_color: kept.includes(color) ? kept.filter((one) => one !== color) : [...kept, color] });
    };
  }

  // The list must not change under the bubble.
  show(colors) {
    this.#newest = this.#editor.matches(":popover-open") ? colors : null;
    if (this.#newest) return;
    this.colors = colors;
    this.#paint();
  }

  get #kept() {
    return (this.controls.values.fixed_color ?? []).map((color) => hexOf(color) ?? color);
  }

  #use(colors, pause = 0) {
    [this.colors, this.#newest] = [colors, null];
    this.controls.set(paletteValues(colors), pause);
    this.#paint();
    this.#offerKeeping();
  }

  // A palette that is given keeps all its colours anyway.
  #offerKeeping() {
    const { palette, colors } = this.controls.values;
    byId("swatch-keep").hidden = Boolean(palette && !colors);
    byId("swatch-keep").ariaPressed = this.#kept.includes(byId("swatch-picker").value);
  }

  #edit(swatch) {
    this.#current = [...this.#strip.children].indexOf(swatch);
    const color = this.colors[this.#current];
    if (color.slice(7) === "00") return; // Transparency has no colour to change.
    byId("swatch-picker").value = byId("swatch-text").value = color.slice(0, 7);
    byId("swatch-remove").disabled = this.colors.length <= 2;
    this.#offerKeeping();
    const { left, top, width } = swatch.getBoundingClientRect();
    showBubble(this.#editor, left + width / 2, top);
    byId("swatch-picker").focus();
  }

  // The buttons are reused, so that new colours do not swallow a click or take the focus.
  #paint() {
    const [strip, kept] = [this.#strip, this.#kept];
    const hasFocus = strip.contains(document.activeElement);
    this.#current = Math.min(this.#current, this.colors.length - 1);
    while (strip.children.length > this.colors.length) strip.lastChild.remove();
    this.colors.forEach((color, at) => {
      const swatch = painted(strip.children[at] ?? strip.appendChild(make("button")), color);
      swatch.tabIndex = at === this.#current ? 0 : -1;
      swatch.classList.toggle("kept", kept.includes(opaque(color)));
    });
    if (hasFocus) strip.children[this.#current].focus();
    byId("color-count").textContent = counted(this.colors.length, "colour");
  }
}
