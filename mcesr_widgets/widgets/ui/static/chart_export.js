// bqplot's own export would lose the title, the legend and the stylesheet's colours.
const SVG = "http://www.w3.org/2000/svg";
const STYLES = (
  "fill fill-opacity stroke stroke-width stroke-opacity stroke-dasharray stroke-linecap " +
  "stroke-linejoin paint-order opacity font-family font-size font-weight text-anchor display visibility"
).split(" ");
const PADDING = 12;
const PNG_SCALE = 3;

function add(parent, tag, attributes) {
  const element = parent.appendChild(document.createElementNS(SVG, tag));
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return element;
}

function styledCopy(original) {
  const copy = original.cloneNode(true);
  const copies = [copy, ...copy.querySelectorAll("*")];
  [original, ...original.querySelectorAll("*")].forEach((element, i) => {
    const style = getComputedStyle(element);
    copies[i].setAttribute("style", STYLES.map((name) => `${name}:${style.getPropertyValue(name)}`).join(";"));
  });
  return copy;
}

function picture(card) {
  const frame = card.getBoundingClientRect();
  const [width, height] = [frame.width + 2 * PADDING, frame.height + 2 * PADDING].map(Math.ceil);
  const root = document.createElementNS(SVG, "svg");
  root.setAttribute("width", width);
  root.setAttribute("height", height);
  const isDark = card.closest('[data-jp-theme-light="false"]');
  add(root, "rect", { width, height, fill: isDark ? "#111" : "#fff" });
  const place = (box) => ({ x: box.left - frame.left + PADDING, y: box.top - frame.top + PADDING });

  for (const svg of card.querySelectorAll(".mcesr-figure > svg, .mcesr-key svg")) {
    const box = svg.getBoundingClientRect();
    const copy = root.appendChild(styledCopy(svg));
    const geometry = { ...place(box), width: box.width, height: box.height };
    for (const [name, value] of Object.entries(geometry)) copy.setAttribute(name, value);
  }
  for (const element of card.querySelectorAll("h3, .mcesr-key")) {
    const range = document.createRange();
    range.selectNode(element.lastChild);
    const box = range.getBoundingClientRect();
    const { x, y } = place(box);
    const { color, fontFamily, fontSize, fontWeight } = getComputedStyle(element);
    const font = { "font-family": fontFamily, "font-size": fontSize, "font-weight": fontWeight };
    add(root, "text", { x, y: y + 0.8 * box.height, fill: color, ...font }).textContent = element.textContent;
  }
  return new Blob([new XMLSerializer().serializeToString(root)], { type: "image/svg+xml" });
}

async function asPng(svg) {
  const image = new Image();
  image.src = URL.createObjectURL(svg);
  await image.decode();
  const canvas = new OffscreenCanvas(PNG_SCALE * image.width, PNG_SCALE * image.height);
  canvas.getContext("2d").drawImage(image, 0, 0, canvas.width, canvas.height);
  URL.revokeObjectURL(image.src);
  return canvas.convertToBlob({ type: "image/png" });
}

function addExportButtons(header, title) {
  for (const format of ["PNG", "SVG"]) {
    const button = header.appendChild(document.createElement("button"));
    button.textContent = format;
    button.title = `Download as ${format}`;
    button.setAttribute("aria-label", `Download chart as ${format}`);
    button.onclick = async () => {
      const svg = picture(header.parentElement);
      const link = document.createElement("a");
      link.href = URL.createObjectURL(format === "SVG" ? svg : await asPng(svg));
      link.download = `${title().toLowerCase().replace(/\W+/g, "-")}.${format.toLowerCase()}`;
      link.click();
      setTimeout(() => URL.revokeObjectURL(link.href), 60_000);
    };
  }
}

