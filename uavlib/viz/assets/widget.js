// The browser's half of the Jupyter widget: show whatever frame Python last sent.
export default {
  render({ model, el }) {
    el.innerHTML = '<div class="uv-card"><pre hidden></pre><div class="uv-picture"><img></div></div>';
    const [error, host, image] = ["pre", ".uv-picture", "img"].map((name) => el.querySelector(name));
    image.alt = model.get("alt");
    let viewer;

    async function update() {
      const frame = model.get("frame");
      error.hidden = !frame.error;
      error.textContent = frame.error ?? "";
      if (frame.picture) image.src = frame.picture;
      if (!frame.scene) return;
      const { Viewer, hasWebGL, unpack } = globalThis.uavlib3d;
      viewer ??= new Viewer(host);
      const film = await unpack(frame.scene);
      if (frame !== model.get("frame")) return;
      viewer.show(film, 0);
      if (!hasWebGL() && model.get("webgl")) {
        model.set("webgl", false);
        model.save_changes();
      }
    }

    model.on("change:frame", update);
    update();
    return () => {
      model.off("change:frame", update);
      viewer?.dispose();
    };
  },
};
