// Files that are chosen, dropped or pasted. The server tells inputs from palettes.

const PALETTE_PLACES = "#colors, .row:has(.cards)"; // Even a picture is a palette there.
const TYPED_COLOR = /^(#([\da-f]{3,4}){1,2}|[\da-f]{6})$/i;

class Opener {
  // `handlers` are as for a Task. `values` gives the options, of which the next input keeps some.
  constructor({ bytes, files }, values, handlers) {
    Object.assign(this, { values, handlers, mostBytes: bytes, mostFiles: files });
    byId("limit").textContent = `Up to ${sizeText(bytes, 3)} at a time`;
    byId("open").title = `Or drop files on the page, up to ${sizeText(bytes, 3)}`;
    byId("open").onclick = byId("choose").onclick = () => byId("input-files").click();
    for (const [id, isPalette] of [["input-files", false], ["palette-file", true]]) {
      byId(id).onchange = ({ target }) => {
        this.#send([...target.files], isPalette);
        target.value = "";
      };
    }

    const isForPalette = ({ target }) => Boolean(target.closest?.(PALETTE_PLACES));
    document.ondragover = (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      document.body.dataset.drop = isForPalette(event) ? "palette" : "input";
    };
    document.ondragleave = (event) => event.relatedTarget || delete document.body.dataset.drop;
    document.ondrop = (event) => {
      if (!event.dataTransfer.types.includes("Files")) return;
      event.preventDefault();
      delete document.body.dataset.drop;
      const folder = [...event.dataTransfer.items].map((item) => item.webkitGetAsEntry()).find((one) => one?.isDirectory);
      if (folder) this.#refuse(`${folder.name}: this is a folder; drop the files that are in it`);
      else this.#send([...event.dataTransfer.files], isForPalette(event));
    };
    document.onpaste = ({ target, clipboardData }) => {
      if (target.matches?.("input[type=text]")) return;
      if (clipboardData.files.length) this.#send([...clipboardData.files], document.querySelector(`:is(${PALETTE_PLACES}):hover`) !== null);
      else this.#pasteText(clipboardData.getData("text").trim());
    };
  }

  #pasteText(text) {
    const words = text.split(/[\s,;'"[\]]+/).filter(Boolean);
    if (!words.length) return;
    if (words.every((word) => TYPED_COLOR.test(word))) {
      this.handlers.palette({ colors: words.map((word) => word.toLowerCase().replace(/^#?/, "#")) });
    } else {
      this.#send([new File([text], "pasted.txt")], true);
    }
  }

  #refuse(text) {
    this.handlers.error({ message: { text } });
  }

  // In the form that uploads.py reads. Unlike fetch, XMLHttpRequest tells how much has gone.
  #send(files, isPalette) {
    if (!files.length || byId("saving").open) return;
    const listed = files.map(({ name, size }) => [name, size]);
    const header = new Blob([JSON.stringify({ files: listed, values: this.values(), isPalette })]);
    const length = new DataView(new ArrayBuffer(4));
    length.setUint32(0, header.size);
    const body = new Blob([length, header, ...files]);
    const title = files[0].name + (files.length > 1 ? ` and ${files.length - 1} more` : "");
    if (body.size > this.mostBytes || files.length > this.mostFiles) {
      const limit = `${sizeText(this.mostBytes, 3)} and ${counted(this.mostFiles, "file")}`;
      return this.#refuse(`${title}: the page takes at most ${limit}; the command line has no such limit`);
    }

    const request = Object.assign(new XMLHttpRequest(), { responseType: "blob" });
    request.upload.onprogress = ({ loaded }) => {
      showProgress({ activity: `${sizeText(loaded, 2)} of ${sizeText(body.size, 2)}`, share: loaded / body.size });
    };
    request.upload.onload = () => showProgress({ activity: "reading", share: null });
    request.onloadend = () => byId("saving").close();
    request.onerror = () => this.#refuse(`${title}: it could not be sent; check that it is still there, and that the preview still runs`);
    request.onload = async () => {
      if (request.status !== 200) return this.#refuse(GONE);
      for await (const message of readMessages(new Response(request.response))) this.handlers[message.kind]?.(message);
    };
    showWaiting(`Opening ${title}`, () => request.abort());
    request.open("POST", `upload${location.search}`);
    request.send(body);
  }
}
