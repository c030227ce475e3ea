function render({ model, el }) {
  el.classList.add("mcesr-buttons");
  // Only the view whose button was pressed saves the answer.
  const view = String(Math.random());
  for (const label of model.get("labels")) {
    const button = el.appendChild(document.createElement("button"));
    button.className = "jupyter-button";
    button.textContent = label;
    button.onclick = () => model.send({ label, view });
  }
  const status = el.appendChild(document.createElement("span"));
  status.setAttribute("role", "status");

  model.on("msg:custom", async (message, buffers) => {
    if (message.view !== view) return;
    if (message.name) {
      const link = document.createElement("a");
      link.href = URL.createObjectURL(new Blob(buffers));
      link.download = message.name;
      link.click();
      setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
      return;
    }
    try {
      await navigator.clipboard.writeText(message.text);
      status.textContent = "Copied.";
    } catch {
      status.textContent = "The browser keeps the clipboard closed. Copy the code below.";
    }
    setTimeout(() => (status.textContent = ""), 6000);
  });
}

export default { render };
