// Sits above a bqplot figure, in the same card, and tells Python what bqplot does not.
function watch(figure, model, signal) {
  const resizes = new ResizeObserver(() => {
    const size = [figure.clientWidth, figure.clientHeight];
    if (!size[0] || String(size) === String(model.get("size"))) return;
    model.set("size", size);
    model.save_changes();
  });
  resizes.observe(figure);
  signal.addEventListener("abort", () => resizes.disconnect());

  figure.setAttribute("role", "img");
  figure.setAttribute("aria-label", model.get("title"));
  if (!figure.classList.contains("mcesr-pointable")) return;
  figure.tabIndex = 0;
  const listen = (type, handler) => figure.addEventListener(type, handler, { signal });
  const message = (kind, event) => {
    const box = figure.getBoundingClientRect();
    return { kind, x: event.clientX - box.left, y: event.clientY - box.top };
  };
  // Only the newest position is sent, at a pace that the kernel can keep.
  let latest = null;
  const post = (content) => {
    if (!latest) setTimeout(() => (model.send(latest), (latest = null)), 40);
    latest = content;
  };
  listen("pointermove", (event) => event.buttons || post(message("hover", event)));
  listen("pointerleave", () => post({ kind: "leave" }));
  listen("click", (event) => model.send(message("click", event)));
  listen("keydown", (event) => {
    const step = { ArrowLeft: -1, ArrowRight: 1, Escape: 0 }[event.key];
    if (step === undefined) return;
    event.preventDefault();
    event.stopPropagation();
    model.send({ kind: "step", step });
  });
}

function render({ model, el }) {
  const title = el.appendChild(document.createElement("h3"));
  const showTitle = () => (title.textContent = model.get("title"));
  showTitle();
  model.on("change:title", showTitle);
  el.classList.add("mcesr-chart-header");
  addExportButtons(el, () => model.get("title"));

  const ended = new AbortController();
  const timer = setInterval(() => {
    const figure = el.parentElement?.querySelector(".mcesr-figure");
    if (!figure) return;
    clearInterval(timer);
    watch(figure, model, ended.signal);
  }, 30);
  return () => {
    clearInterval(timer);
    ended.abort();
  };
}

export default { render };
