// Stands beside a bqplot figure, and tells Python what bqplot does not.
const sizes = new Map(); // Of each figure that shows this chart

// Without the private parts that this uses, a figure is as right, but later.
async function keepUp(model, figure) {
  const view = (await Promise.all(Object.values(model.views ?? {}))).find(({ el }) => el === figure);
  // bqplot misses marks that are added while it first draws.
  const marks = model.get("marks");
  if (view?.mark_views?.views?.length !== marks.length) model.trigger("change:marks", model, marks);
  if (!view?.relayout) return;
  // It would keep its old size for 300 ms after each change of size.
  view.debouncedRelayout = () => view.relayout();
  view.relayout();
}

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
      // As shares of this view's plot, since another view may have another size.
      const box = figure.querySelector(".plotarea_events").getBoundingClientRect();
      return { action, x: (event.clientX - box.left) / box.width, y: (event.clientY - box.top) / box.height, handle };
    };
    figure.tabIndex = 0;
    // bqplot's own dragging sends every move, however far behind Python is.
    let wasHandle = false;
    const isOnHandle = (event) => event.target.style.fill === "var(--mc-handle)";
    const pressed = (event) => {
      wasHandle = isOnHandle(event);
      if (!wasHandle) return;
      handle = event.target.parentElement.textContent;
      event.preventDefault();
      figure.setPointerCapture(event.pointerId);
    };
    listen("pointerdown", pressed, figure);
    listen("pointermove", (event) => handle && post(at("drag", event)), figure);
    listen("pointerup", (event) => handle && post(at("drop", event)), figure);
    listen("lostpointercapture", () => (handle = null), figure);
    listen("pointermove", (event) => event.buttons || post(at(isOnHandle(event) ? "leave" : "hover", event)), figure);
    listen("pointerleave", () => handle || post({ action: "leave" }), figure);
    listen("click", (event) => wasHandle || ask(at("click", event)), figure);
    const stepped = (event) => {
      const step = { ArrowLeft: -1, ArrowRight: 1, Escape: 0 }[event.key];
      if (step === undefined) return;
      event.preventDefault();
      event.stopPropagation();
      ask({ action: "step", step });
    };
    listen("keydown", stepped, figure);
  }

  // Labels that have room in the smallest view have room in all.
  function reportSize() {
    const shown = [...sizes.values()].filter(([width, height]) => width && height);
    const size = [0, 1].map((side) => Math.min(...shown.map((each) => each[side])));
    if (!shown.length || String(size) === String(model.get("size"))) return;
    model.set("size", size);
    model.save_changes();
  }

  // The toolbar is the last step of bqplot's first drawing.
  whenFound(
    () => el.parentElement?.querySelector(".mcesr-figure:has(.toolbar_div)"),
    async (figure) => keepUp(await model.widget_manager.get_model(model.get("figure_id")), figure),
  );
  whenFound(
    () => el.parentElement?.querySelector(".mcesr-figure"),
    (figure) => {
      const resizes = new ResizeObserver(() => {
        figure.setAttribute("aria-label", el.querySelector("h3")?.textContent ?? "Chart");
        sizes.set(figure, [figure.clientWidth, figure.clientHeight]);
        reportSize();
      });
      resizes.observe(figure);
      signal.addEventListener("abort", () => {
        resizes.disconnect();
        sizes.delete(figure);
        reportSize();
      });
      figure.setAttribute("role", "img");
      if (figure.classList.contains("mcesr-pointable")) followPointer(figure);
    },
  );
});

export default widgetOf(render);
