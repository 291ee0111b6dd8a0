// A row for each option of the table, with its errors and notices below it.

// Milliseconds to wait for a further change.
const TYPING_PAUSE = 120;
const SLIDING_PAUSE = 40;

const LABELS = { fps: "FPS", key_tolerance: "Tolerance" };

const capitalized = (text) => text[0].toUpperCase() + text.slice(1);
const isSame = (one, other) => JSON.stringify(one) === JSON.stringify(other);

class Controls {
  lastChanged = null; // An option's name.
  #rows = new Map();
  #history;

  // `changed` gets the milliseconds that it may wait. `outdatedBy` gets the name of an option that
  // changes, and returns those that then lose their meaning.
  constructor({ controls, values, resetValues, palettes, subject }, changed, outdatedBy) {
    Object.assign(this, { changed, outdatedBy });
    this.#history = new ValueHistory(`options of ${subject}`, values);
    const sections = { range: byId("range"), key: byId("key"), Tones: byId("tones") };
    for (const control of controls) {
      const words = control.flag.slice(2).replaceAll("-", " ").replace("color", "colour");
      control.label = LABELS[control.name] ?? capitalized(words);
      if (control.name === "palette") control.palettes = palettes;
      const label = make("label", { htmlFor: `option-${control.name}` }, control.label);
      const field = this.#fieldFor(control);
      const help = make("p", { className: "help" }, capitalized(control.help));
      const messages = make("ul", { className: "messages", id: `messages-${control.name}`, ariaLive: "polite" });
      const row = make("div", { className: "row", title: `${control.flag}: ${control.help}` }, label, field, help, messages);
      const key = control.section ?? `more ${control.group}`;
      sections[key] ??= this.#addSection(control.section ?? control.group, !control.section);
      sections[key].append(row);
      this.#rows.set(control.name, { control, row, field, messages });
      if (control.name in this.values) unfold(row);
    }

    byId("undo").onclick = () => this.#follow(() => this.#history.undo());
    byId("reset").onclick = () => isSame(this.values, resetValues) || this.#follow(() => this.#history.record(resetValues));
    byId("undo").disabled = !this.#history.canUndo;
    // Also in a text field, where the browser's own undo would know nothing of the other fields.
    document.addEventListener("keydown", (event) => {
      const key = event.key?.toLowerCase();
      if (!(event.ctrlKey || event.metaKey) || event.altKey || !["z", "y"].includes(key) || byId("saving").open) return;
      event.preventDefault();
      document.querySelector(":popover-open")?.hidePopover();
      this.#follow(() => (key === "y" || event.shiftKey ? this.#history.redo() : this.#history.undo()));
    });
  }

  get values() {
    return this.#history.values;
  }

  // An empty value is the default. `source` is the option whose field shows the change already.
  set(changes, pause = 0, source = null) {
    const values = { ...this.values };
    for (const [name, value] of Object.entries(changes)) {
      if (value.length === 0) delete values[name];
      else values[name] = value;
      if (!isSame(values[name], this.values[name])) for (const other of this.outdatedBy(name)) delete values[other];
    }
    if (isSame(values, this.values)) return;
    const [name] = Object.keys(changes);
    this.#follow(() => this.#history.record(values, pause > 0 && name), pause, source);
    this.lastChanged = name;
  }

  // What empty fields come to.
  showDefaults(texts) {
    for (const [name, text] of Object.entries(texts)) {
      this.#rows.get(name).control.usual = byId(`option-${name}`).placeholder = text;
      byId(`option-${name}`).dispatchEvent(new Event("usual"));
    }
  }

  // Where an input has several animations or layers, choosing among them comes first.
  offer(namesByOption) {
    for (const [name, names] of Object.entries(namesByOption)) {
      const { control, row } = this.#rows.get(name);
      if (names.length < 2 || isSame(control.names, names)) continue;
      control.names = names;
      this.#renew(name);
      byId("contents").append(row);
    }
  }

  // Replaces all messages of this kind: "error" or "notice".
  say(kind, messages) {
    for (const old of document.querySelectorAll(`.messages .${kind}`)) old.remove();
    for (const { text, option } of messages) {
      const row = this.#rows.get(option);
      // A notice that merely suggests an option is no reason to unfold it.
      const matters = kind === "error" || option in this.values || row?.row.checkVisibility();
      const isBeside = row && matters && row.control.section !== "key";
      const list = isBeside ? row.messages : byId(option === "input" ? "messages-input" : `${kind}s`);
      const item = list.appendChild(make("li", { className: kind }, text));
      unfold(list);
      if (kind === "error") item.scrollIntoView({ block: "nearest" });
    }
  }

  // Runs a change of the history, and brings the fields up to date.
  #follow(change, pause = 0, source = null) {
    const before = this.values;
    change();
    const names = [...this.#rows.keys()].filter((name) => !isSame(before[name], this.values[name]));
    for (const name of names) if (name !== source) this.#renew(name);
    byId("undo").disabled = !this.#history.canUndo;
    this.lastChanged = names[0] ?? null;
    if (names.length) this.changed(pause);
  }

  #fieldFor(control) {
    const change = (value, pause) => this.set({ [control.name]: value }, pause, control.name);
    return fieldFor(control, this.values[control.name], change);
  }

  #renew(name) {
    const entry = this.#rows.get(name);
    const [field, hadFocus] = [this.#fieldFor(entry.control), entry.field.contains(document.activeElement)];
    entry.field.replaceWith(field);
    entry.field = field;
    if (hadFocus) (byId(`option-${name}`) ?? field.querySelector(":checked") ?? field.querySelector("input")).focus();
  }

  #addSection(title, isMore) {
    const section = make("section", {}, make("h2", {}, capitalized(title)));
    section.dataset.title = title;
    if (isMore) byId("more").append(section);
    else byId("tones").parentElement.before(section);
    return section;
  }
}

function unfold(element) {
  element.closest("details")?.setAttribute("open", "");
}
