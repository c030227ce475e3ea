// An app has no theme menu, so it follows the system unless its link asked for the dark theme.
function followTheSystem() {
  const { body, documentElement: root } = document;
  if (!body.dataset.voila || root.dataset.mcesrScheme || body.dataset.jpThemeLight === "false") return;
  const dark = matchMedia("(prefers-color-scheme: dark)");
  const apply = () => {
    root.dataset.mcesrScheme = dark.matches ? "dark" : "light";
    if (body.dataset.jpThemeLight !== String(!dark.matches)) body.dataset.jpThemeLight = !dark.matches;
  };
  apply();
  dark.addEventListener("change", apply);
  // Voilà sets the attribute again once its own theme has loaded.
  new MutationObserver(apply).observe(body, { attributeFilter: ["data-jp-theme-light"] });
}

function initialize({ model }) {
  keepListening({ model });
  model.on("msg:custom", async ({ values = {} }) => {
    const ids = Object.keys(values);
    const found = await Promise.allSettled(ids.map((id) => model.widget_manager.get_model(id)));
    found.forEach((each, place) => each.value?.set_state({ value: values[ids[place]] }));
  });
  model.send({ ready: true });
}

function render({ model, el }) {
  followTheSystem();
  model.on("msg:custom", ({ reveal }) => {
    if (reveal) setTimeout(() => el.parentElement.querySelector(".mcesr-tabs").scrollIntoView(), 400);
  });
}

export default { initialize, render };
