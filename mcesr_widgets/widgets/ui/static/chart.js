// Lies over a bqplot figure, in the same card, and tells Python what bqplot does not.
const render = viewOf(({ model, el, ask, listen, whenFound, signal }) => {
  // Only the newest position is sent, and only once the last has been answered.
  let [latest, isWaiting] = [null, false];
  async function post(message) {
    latest = message;
    if (isWaiting) return;
    isWaiting = true;
    while (latest) {
      const next = latest;
      latest = null;
      await ask(next);
    }
    isWaiting = false;
  }

  function followPointer(figure) {
    let handle = null;
    const at = (action, event) => {
      const box = figure.getBoundingClientRect();
      return { action, x: event.clientX - box.left, y: event.clientY - box.top, handle };
    };
    figure.tabIndex = 0;
    listen("pointerdown", (event) => {
      handle = event.target.dataset.handle;
      if (!handle) return;
      event.preventDefault();
      event.target.ownerSVGElement.setPointerCapture(event.pointerId);
    });
    listen("pointermove", (event) => handle && post(at("drag", event)));
    listen("pointerup", (event) => handle && post(at("drop", event)));
    listen("lostpointercapture", () => (handle = null));
    listen("pointermove", (event) => event.buttons || post(at("hover", event)), figure);
    listen("pointerleave", () => handle || post({ action: "leave" }), figure);
    listen("click", (event) => ask(at("click", event)), figure);
    const stepped = (event) => {
      const step = { ArrowLeft: -1, ArrowRight: 1, Escape: 0 }[event.key];
      if (step === undefined) return;
      event.preventDefault();
      event.stopPropagation();
      ask({ action: "step", step });
    };
    listen("keydown", stepped, figure);
  }

  whenFound(
    () => el.parentElement?.querySelector(".mcesr-figure"),
    (figure) => {
      const resizes = new ResizeObserver(() => {
        figure.setAttribute("aria-label", el.querySelector("h3")?.textContent ?? "Chart");
        const size = [figure.clientWidth, figure.clientHeight];
        if (!size[0] || String(size) === String(model.get("size"))) return;
        model.set("size", size);
        model.save_changes();
        // bqplot measures itself only when the window changes.
        dispatchEvent(new Event("resize"));
      });
      resizes.observe(figure);
      signal.addEventListener("abort", () => resizes.disconnect());
      figure.setAttribute("role", "img");
      if (figure.classList.contains("mcesr-pointable")) followPointer(figure);
    },
  );
});

export default { initialize: keepListening, render };
