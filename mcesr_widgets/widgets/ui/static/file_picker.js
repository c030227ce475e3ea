const PIECE_BYTES = 2_000_000;

const render = viewOf(({ model, el, ask, say, listen, whenFound }) => {
  let [isBusy, chosenWay] = [false, "open"];

  // Each piece waits for the kernel's answer, so that the progress shown is real.
  async function upload(files, way = "drop") {
    if (!files.length || isBusy) return;
    isBusy = true;
    const all = new Blob(files);
    try {
      await ask({ action: "start", size: all.size });
      if (all.size <= model.get("max_bytes")) {
        for (let at = 0; at < all.size; at += PIECE_BYTES) {
          say(`Uploading: ${Math.round((100 * at) / all.size)}%`);
          await ask({ action: "piece" }, [await all.slice(at, at + PIECE_BYTES).arrayBuffer()]);
        }
        say("Reading…");
        await ask({ action: "end", way, files: files.map(({ name = "", size }) => ({ name, size })) });
      }
      say("");
    } catch (error) {
      say(`The browser could not read that (${error.message}). Choose files, not folders.`);
    }
    isBusy = false;
  }

  listen("click", ({ target }) => {
    if (target.matches("[data-choose]")) chosenWay = target.dataset.choose;
    if (target.matches("[data-choose]")) el.querySelector("input[type=file]").click();
    if (target.matches("[data-paste]")) upload([new Blob([el.querySelector("textarea").value])]);
  });
  listen("change", async ({ target }) => {
    if (target.type !== "file") return;
    await upload([...target.files], chosenWay);
    target.value = "";
  });

  whenFound(
    () => el.closest(".mcesr") && (el.querySelector(".mcesr-drop") ?? el.closest(".mcesr-explorer")),
    (area) => {
      let timer;
      const takes = (event) => {
        if (!event.dataTransfer.types.includes("Files")) return false;
        event.preventDefault();
        event.stopPropagation();
        return true;
      };
      const hovering = (event) => {
        if (!takes(event)) return;
        area.dataset.dropping = "";
        // dragleave also fires between children, so the end of a drag is told by its silence.
        clearTimeout(timer);
        timer = setTimeout(() => delete area.dataset.dropping, 400);
      };
      const reach = "wide" in area.dataset ? (el.closest(".mcesr-wide") ?? area) : area;
      listen("dragenter", hovering, reach);
      listen("dragover", hovering, reach);
      listen("drop", (event) => takes(event) && upload([...event.dataTransfer.files]), reach);
    },
  );
});

export default widgetOf(render);
