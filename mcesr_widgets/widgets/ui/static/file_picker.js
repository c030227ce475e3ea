const PIECE_BYTES = 2_000_000;

function render({ model, el }) {
  el.classList.add("mcesr-picker");
  el.innerHTML = `
    <div class="mcesr-drop">
      <button class="jupyter-button mcesr-primary">Choose files</button>
      <input type="file" multiple hidden aria-label="Files to read">
      <span>or drop them here: CSV, text, Excel or zip, or saved work.
        Up to ${model.get("max_bytes") / 1e6} MB.</span>
    </div>
    <label>Or paste a table <textarea rows="3" spellcheck="false" wrap="off"></textarea></label>
    <div class="mcesr-buttons">
      <button class="jupyter-button">Read the pasted table</button><span role="status"></span>
    </div>`;
  const [choose, read] = el.querySelectorAll("button");
  const [drop, input, text, status] = [".mcesr-drop", "input", "textarea", "[role=status]"].map(
    (selector) => el.querySelector(selector),
  );

  // Each message waits for the kernel's answer, so that the progress shown is real.
  let answered;
  model.on("msg:custom", () => answered?.());
  const ask = (message, buffers) =>
    new Promise((resolve) => {
      answered = resolve;
      model.send(message, undefined, buffers);
    });

  async function upload(files) {
    if (!files.length || choose.disabled) return;
    choose.disabled = read.disabled = true;
    const all = new Blob(files);
    try {
      await ask({ kind: "start", size: all.size });
      if (all.size <= model.get("max_bytes")) {
        for (let at = 0; at < all.size; at += PIECE_BYTES) {
          status.textContent = `Uploading: ${Math.round((100 * at) / all.size)}%`;
          await ask({ kind: "piece" }, [await all.slice(at, at + PIECE_BYTES).arrayBuffer()]);
        }
        status.textContent = "Reading…";
        await ask({ kind: "end", files: files.map(({ name = "", size }) => ({ name, size })) });
      }
      status.textContent = "";
    } catch (error) {
      status.textContent = `The browser could not read that (${error.message}). Choose files, not folders.`;
    }
    choose.disabled = read.disabled = false;
    input.value = "";
  }

  choose.onclick = () => input.click();
  input.onchange = () => upload([...input.files]);
  read.onclick = () => upload([new Blob([text.value])]);
  drop.ondragover = (event) => event.preventDefault();
  drop.ondrop = (event) => {
    event.preventDefault();
    event.stopPropagation();
    upload([...event.dataTransfer.files]);
  };
}

export default { render };
