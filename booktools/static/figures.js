// Makes each stored figure's controls switch its frames. Nothing loads until a figure is near.
(() => {
  const here = document.currentScript.src;
  const scripts = new Map(), packed = new Map();
  window.uavlibFrames = (key, text) => packed.set(key, text);

  function load(url) {
    if (!scripts.has(url)) {
      scripts.set(url, new Promise((onload, onerror) => {
        document.head.append(Object.assign(document.createElement("script"), { src: url, onload, onerror }));
      }).catch(() => {
        scripts.delete(url);
        throw new Error(`${url} did not load`);
      }));
    }
    return scripts.get(url);
  }

  // Each of these two returns a function that shows the frame with a given index.
  function pictures(figure, spec) {
    const image = figure.querySelector("img");
    return async (index, neighbours) => {
      image.loading = "eager";
      image.src = spec.url + spec.pictures[index];
      for (const next of neighbours) new Image().src = spec.url + spec.pictures[next];
      await image.decode();
    };
  }

  function scene(figure, spec) {
    const viewer = new uavlib3d.Viewer(figure.querySelector(".uv-picture"));
    viewer.heading(spec.heading);
    let film;
    return async (index) => {
      if (!uavlib3d.hasWebGL()) {  // the still picture shows the first frame only
        figure.querySelector(".uv-controls")?.replaceChildren("Turn on WebGL to move this picture.");
        return;
      }
      await Promise.all([load(new URL("vtk.js", here).href), load(spec.url + spec.script)]);
      film ??= uavlib3d.unpack(packed.get(spec.key));
      viewer.show(await film, index);
    };
  }

  function addPlay(button) {
    const slider = button.nextElementSibling;
    let timer;
    const stop = () => {
      timer = clearInterval(timer);
      button.ariaLabel = "Play";
    };
    const step = () => {
      slider.value = slider.value === slider.max ? 0 : slider.valueAsNumber + 1;
      slider.dispatchEvent(new Event("input", { bubbles: true }));
      if (slider.value === slider.max) stop();
    };
    button.onclick = () => {
      if (timer) return stop();
      button.ariaLabel = "Pause";
      timer = setInterval(step, 700);
      step();
    };
    slider.onpointerdown = slider.onkeydown = stop;
  }

  function start(figure) {
    const spec = JSON.parse(figure.dataset.figure);
    const controls = [...figure.querySelectorAll("input, select")];
    const sizes = controls.map((control) => control.options?.length ?? Number(control.max) + 1);
    const indexOf = (values) => values.reduce((index, value, i) => index * sizes[i] + value, 0);
    const show = (spec.pictures ? pictures : scene)(figure, spec);
    if (figure.closest(".on-paper")) return;
    let latest = 0;

    async function update(event) {
      const values = controls.map((control) => Number(control.value));
      for (const slider of figure.querySelectorAll("input")) {
        const text = JSON.parse(slider.dataset.texts)[slider.value];
        slider.ariaValueText = slider.nextElementSibling.textContent = text;
      }
      const moved = controls.indexOf(event?.target);
      const neighbours = [-1, 1, 2]
        .map((step) => values[moved] + step)
        .filter((value) => value >= 0 && value < sizes[moved])
        .map((value) => indexOf(values.with(moved, value)));
      const mine = ++latest;
      figure.ariaBusy = "true";
      const failed = await show(indexOf(values), neighbours).catch((error) => error);
      if (mine !== latest) return;
      if (failed) console.error(failed);
      figure.classList.toggle("uv-failed", Boolean(failed));
      figure.ariaBusy = "false";
    }

    figure.addEventListener("input", update);
    figure.querySelectorAll(".uv-play").forEach(addPlay);
    const watcher = new IntersectionObserver((entries) => {
      if (!entries.some((entry) => entry.isIntersecting)) return;
      watcher.disconnect();
      update();
    }, { rootMargin: "300px" });
    watcher.observe(figure);
  }

  document.querySelectorAll(".uv-figure").forEach(start);
  addEventListener("beforeprint", () => {
    for (const image of document.images) image.loading = "eager";
  });
})();
