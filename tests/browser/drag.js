([name, seconds, from, to, repaints, patience]) =>
  new Promise((done) => {
    const [scene, beam, cdf] = ["scene", "beam", "cdf"].map((id) => document.querySelector(`#${id} .js-plotly-plot`));
    const frames = [];
    const ranges = (layout) => ["x", "y", "z"].map((axis) => layout[`${axis}axis`]?.range);
    const record = () => frames.push(JSON.stringify(ranges(scene.layout.scene ?? scene.layout)));
    const beams = new Set();
    const recordBeam = () => beams.add(JSON.stringify(ranges(beam.layout)));
    scene.on("plotly_react", record);
    const counts = { cdf: 0, beams: 0 };
    cdf.on("plotly_react", () => counts.cdf++);
    beam.on("plotly_react", () => counts.beams++);
    beam.on("plotly_react", recordBeam);
    const thumb = document.querySelector(`#${name} [role=slider]`);
    let began = performance.now();
    const deadline = began + patience * 1000;
    const timer = setInterval(() => {
      const share = Math.min(1, (performance.now() - began) / seconds / 1000);
      const move = { bubbles: true, pointerId: 1, buttons: 1, clientX: from + share * (to - from) };
      thumb.dispatchEvent(new PointerEvent("pointermove", move));
      if (share < 1) return;
      began = performance.now();
      if (frames.length < repaints && began < deadline) return;
      clearInterval(timer);
      scene.removeListener("plotly_react", record);
      beam.removeListener("plotly_react", recordBeam);
      done({ scene: frames, beam: [...beams], ...counts });
    }, 1000 / 60);
  });
