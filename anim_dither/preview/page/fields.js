// The kinds of field. Each takes a control of controls.py, its value, and a function to call with a
// new one. An empty value is the default.

function fieldFor(control, value, change) {
  if (control.names) return namesField(control, value ?? [], change);
  if (control.switchesTo !== null) return switchField(control, value, change);
  if (control.repeats) return listField(control, value, change);
  if (control.palettes) return paletteField(control, value ?? "", change);
  if (control.choices.length) return (control.section && control.section !== "Size" ? chipsField : menuField)(control, value, change);
  const text = textField(control, value, change);
  text.id = `option-${control.name}`;
  if (control.slider) return make("div", { className: "pair" }, sliderFor(text, control, change), text);
  return withPicker(text, control, change);
}

function textField(control, value, change) {
  const field = make("input", { type: "text", value: value ?? "", spellcheck: false, autocomplete: "off" });
  field.placeholder = control.usual ?? (control.slider ? "auto" : control.metavar.toLowerCase());
  field.oninput = () => change(field.value.trim(), TYPING_PAUSE);
  return field;
}

function sliderFor(text, control, change) {
  const { min, max } = control.slider;
  const slider = make("input", { type: "range", ...control.slider, ariaLabel: control.label });
  const follow = () => {
    slider.value = text.value || (control.usual ?? (min + max) / 2);
    setProperties(slider, { filled: (100 * (slider.value - min)) / (max - min) }, "%");
    slider.classList.toggle("unset", !text.value);
  };
  const choose = (value) => {
    change((text.value = value), SLIDING_PAUSE);
    follow();
  };
  slider.oninput = () => choose(slider.value);
  slider.ondblclick = () => choose("");
  for (const event of ["input", "usual"]) text.addEventListener(event, follow);
  follow();
  return slider;
}

function withPicker(text, control, change) {
  if (control.metavar !== "COLOR") return text;
  const picker = make("input", { type: "color", ariaLabel: `Pick: ${control.label}` });
  picker.oninput = () => {
    text.value = picker.value;
    change(text.value, SLIDING_PAUSE);
  };
  const follow = () => (picker.value = hexOf(text.value) ?? "#000000");
  text.addEventListener("input", follow);
  follow();
  return make("div", { className: "pair" }, text, picker);
}

// For an option that may be repeated. There is always one more line to fill in.
function listField(control, values, change) {
  const [list, lines] = [make("div", { className: "lines" }), []];
  const changed = (_, pause) => {
    if (lines.at(-1).value) add("");
    change(lines.map((line) => line.value.trim()).filter(Boolean), pause);
  };
  const add = (value) => {
    lines.push(Object.assign(textField(control, value, changed), { ariaLabel: control.label }));
    list.append(withPicker(lines.at(-1), control, changed));
  };
  [...(values ?? []), ""].forEach(add);
  lines[0].id = `option-${control.name}`;
  return list;
}

function switchField(control, value, change) {
  const checked = value === control.switchesTo;
  const box = make("input", { type: "checkbox", role: "switch", id: `option-${control.name}`, checked });
  box.onchange = () => change(box.checked ? control.switchesTo : "");
  return make("span", { className: "switch" }, box);
}

// Each value with its title. A default that depends on other things is a choice of its own.
function choicesOf({ choices, usual }) {
  return [...(usual ? [] : [["", "auto"]]), ...choices.map((name) => [name, name])];
}

function menuField(control, value, change) {
  const menu = make("select", { id: `option-${control.name}`, onchange: () => change(menu.value) });
  menu.append(...choicesOf(control).map(([name, title]) => new Option(title, name)));
  menu.value = value?.toLowerCase() ?? control.usual ?? "";
  return menu;
}

// `options` pair each value with what shows for it.
function radioGroup(control, className, options, value, change) {
  const labels = options.map(([name, ...content]) => {
    const checked = name.toLowerCase() === value.toLowerCase();
    const radio = make("input", { type: "radio", name: control.name, value: name, checked });
    radio.onchange = () => change(name);
    return make("label", {}, radio, ...content);
  });
  return make("div", { className, role: "radiogroup", ariaLabel: control.label }, ...labels);
}

function chipsField(control, value, change) {
  const note = make("p", { className: "note" });
  const explain = (name) => (note.textContent = control.notes[name] ?? "");
  const chosen = value ?? control.usual ?? "";
  const chips = radioGroup(control, "chips", choicesOf(control), chosen, (name) => {
    explain(name);
    change(name);
  });
  for (const radio of chips.querySelectorAll("input")) radio.title = control.notes[radio.value] ?? "";
  explain(chosen);
  return make("div", {}, chips, note);
}

// The newest colours of the user's own keep their card while others are tried.
function paletteField(control, value, change) {
  const card = (name, colors, title) => [
    name,
    make("span", { className: "strip" }, ...colors.map((color) => painted(make("i"), color))),
    make("span", { className: "name" }, title),
  ];
  const cards = control.palettes.map(([name, colors]) => card(name, colors, name.split(/[\\/]/).at(-1)));
  if (value && cards.every(([name]) => name !== value)) control.own = value;
  if (control.own) cards.push(card(control.own, control.own.split(","), "custom"));
  const title = "A palette file. You can also drop one here, or paste colours.";
  const open = make("button", { className: "quiet", title, onclick: () => byId("palette-file").click() }, "Open a palette…");
  return make("div", { className: "palettes" }, open, radioGroup(control, "cards", [card("", [], "auto"), ...cards], value, change));
}

// An input's own animations or layers, to tick.
function namesField(control, values, change) {
  const boxes = control.names.map((value) => make("input", { type: "checkbox", value, checked: values.includes(value) }));
  const onchange = () => change(boxes.filter((box) => box.checked).map((box) => box.value));
  const labels = boxes.map((box) => make("label", {}, box, box.value));
  return make("div", { className: "chips names", role: "group", ariaLabel: control.label, onchange }, ...labels);
}

function painted(swatch, color) {
  swatch.title = color.slice(7) === "00" ? "transparent" : opaque(color);
  swatch.style.background = color;
  return swatch;
}
