// ipywidgets gives a range slider's handles no names, and the slider is replaced when its range changes.
function render({ el }) {
  el.classList.add("mcesr-hidden");
  const observer = new MutationObserver(nameHandles);
  let slider;
  function nameHandles() {
    const handles = slider.querySelectorAll(".noUi-handle");
    handles.forEach((handle, end) => handle.setAttribute("aria-label", ["r_min", "r_max"][end]));
  }
  // The slider may be attached after this view is, or the panel may have none.
  let tries = 50;
  const timer = setInterval(() => {
    slider = el.parentElement?.querySelector(".mcesr-track");
    if (slider || !tries--) clearInterval(timer);
    if (!slider) return;
    nameHandles();
    for (const type of ["pointerdown", "keydown"]) slider.addEventListener(type, patchFromNowOn, true);
    observer.observe(slider, { childList: true, subtree: true });
  }, 100);
  return () => {
    clearInterval(timer);
    observer.disconnect();
  };
}

export default { render };
