// Plays a slide's file, which studies/slides.py writes: each place of its sliders has a frame.
(() => {
  const { frames, pieces, templates } = JSON.parse(document.getElementById("frames").textContent);
  const picture = document.getElementById("picture");
  const controls = [...document.querySelectorAll("[data-labels]")];
  const dark = matchMedia("(prefers-color-scheme: dark)");
  const labels = (control) => JSON.parse(control.dataset.labels);
  let camera = null; // as the viewer has turned it

  // The server fitted the camera to a wide box; a narrower one needs a more distant eye.
  function fitted({ cameras, aspect }) {
    const { eye, center, up } = cameras.oblique;
    const scale = Math.max(1, (aspect * picture.clientHeight) / picture.clientWidth);
    const away = [..."xyz"].map((axis) => [axis, center[axis] + scale * (eye[axis] - center[axis])]);
    return { eye: Object.fromEntries(away), center, up };
  }

  async function plot(figure) {
    const traces = figure.data.map((index) => structuredClone(pieces[index]));
    const look = { templates, isDark: dark.matches, width: picture.clientWidth };
    const { data, layout } = window.risFigures.dress(traces, structuredClone(pieces[figure.layout]), look);
    if (layout.scene) Object.assign(layout.scene, { camera: camera ?? fitted(layout.meta) });
    const isFirst = !picture.data;
    await Plotly.react(
      picture,
      data,
      { ...layout, uirevision: undefined },
      { displayModeBar: false, responsive: true },
    );
    if (!isFirst) return;
    picture.on("plotly_relayout", (change) => {
      camera = change["scene.camera"] ?? camera;
    });
  }

  function show() {
    const index = controls.reduce((before, control) => before * labels(control).length + Number(control.value), 0);
    for (const control of controls.filter(({ type }) => type === "range")) {
      control.ariaValueText = labels(control)[control.value];
      control.parentElement.querySelector("output").textContent = control.ariaValueText;
    }
    const { figure, readout, tone, caption } = frames[index];
    Object.assign(document.getElementById("readout"), { textContent: readout, className: tone });
    document.getElementById("caption").textContent = caption;
    if (figure.field) window.risWave.show(picture, figure);
    else plot(figure);
  }

  document.addEventListener("input", show);
  dark.addEventListener("change", show);
  addEventListener("resize", show);
  show();
})();
