// An HTML widget replaces all of its content on each change. Changing only what differs takes a
// fraction of the layout and painting, and keeps a table's scroll position while a slider moves.
function patch(shown, wanted) {
  const nodes = [...wanted.childNodes];
  if (shown.childNodes.length !== nodes.length) return shown.replaceChildren(...nodes);
  nodes.forEach((node, place) => {
    const old = shown.childNodes[place];
    if (old.isEqualNode(node)) return;
    if (old.nodeName !== node.nodeName) return old.replaceWith(node);
    if (node.nodeType !== Node.ELEMENT_NODE) return (old.data = node.data);
    for (const name of old.getAttributeNames()) if (!node.hasAttribute(name)) old.removeAttribute(name);
    for (const { name, value } of node.attributes) if (old.getAttribute(name) !== value) old.setAttribute(name, value);
    patch(old, node);
  });
}

function patchFromNowOn() {
  const { get } = Object.getOwnPropertyDescriptor(Element.prototype, "innerHTML");
  for (const content of document.querySelectorAll(".mcesr .widget-html-content")) {
    if (Object.hasOwn(content, "innerHTML")) continue;
    Object.defineProperty(content, "innerHTML", {
      get,
      set: (html) => patch(content, Object.assign(document.createElement("template"), { innerHTML: html }).content),
    });
  }
}

