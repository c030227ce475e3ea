// If a widget's script takes over two seconds to load, as on a slow laptop, anywidget still draws it but
// drops every later message to it, and old numbers would stay on the page. This goes around that.
function keepListening({ model }) {
  const widget = model.set({}); // The model itself, for which anywidget hands out a stand-in.
  const probe = { content: { data: { method: "none" } } };
  Promise.resolve(widget?._handle_comm_msg?.(probe)).catch(() => {
    const plain = Object.getPrototypeOf(Object.getPrototypeOf(widget));
    widget.comm?.on_msg(plain._handle_comm_msg.bind(widget));
    widget.comm?.send({ method: "request_state" }, {});
  });
}

