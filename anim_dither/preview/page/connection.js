// Asking the server. It answers with a stream of messages (see channel.py), and stops when we leave.

const GONE = "The preview has stopped. Run anim-dither preview again, and open its new address.";

// One kind of request. A newer one cancels the one before.
class Task {
  #controller = null;

  // `handlers` has a function for each kind of message that matters.
  constructor(name, handlers) {
    Object.assign(this, { name, handlers });
  }

  cancel() {
    this.#controller?.abort();
  }

  async run(values, at) {
    this.cancel();
    const { signal } = (this.#controller = new AbortController());
    const request = { method: "POST", body: JSON.stringify({ values, at, subject: form.subject }), signal };
    const messages = readMessages(fetch(this.name + location.search, request));
    for await (const message of messages) {
      if (signal.aborted) return;
      if (message.kind === "opened") return location.reload(); // Another tab has opened a file.
      this.handlers[message.kind]?.(message);
      if (message.kind === "done") return;
    }
    if (!signal.aborted) {
      this.handlers.error?.({ message: { text: GONE } });
      this.handlers.done?.();
    }
  }
}

// Ends early if the connection does.
async function* readMessages(fetching) {
  let chunk = new Uint8Array();
  let reader;

  async function take(count) {
    const bytes = new Uint8Array(count);
    for (let filled = 0; filled < count; ) {
      if (!chunk.length) chunk = (await reader.read()).value;
      const part = chunk.subarray(0, count - filled);
      bytes.set(part, filled);
      filled += part.length;
      chunk = chunk.subarray(part.length);
    }
    return bytes;
  }

  try {
    const response = await fetching;
    if (!response.ok) return;
    reader = response.body.getReader();
    while (true) {
      const lengths = new DataView((await take(8)).buffer);
      const header = JSON.parse(new TextDecoder().decode(await take(lengths.getUint32(0))));
      yield { ...header, bytes: await take(lengths.getUint32(4)) };
    }
  } catch {
    return;
  }
}

function imageOf({ bytes, width, height }) {
  return new ImageData(new Uint8ClampedArray(bytes.buffer), width, height);
}
