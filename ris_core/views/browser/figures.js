// What the page and a slide's file both do to a figure before Plotly draws it.
(() => {
  const times = (thing, keys, scale) => ({
    ...thing,
    ...Object.fromEntries(keys.filter((key) => Number.isFinite(thing[key])).map((key) => [key, thing[key] * scale])),
  });

  function enlargeTrace(trace, scale) {
    if (trace.line) trace.line = times(trace.line, ["width"], scale);
    if (trace.marker) trace.marker = times(trace.marker, ["size"], scale);
  }

  function enlargeLayout(layout, scale) {
    layout.template.layout.font.size = Math.round(12 * scale);
    if (layout.margin) layout.margin = times(layout.margin, [..."lrtb"], scale);
    if (!layout.scene) return;
    layout.scene.annotations = layout.scene.annotations.map((label) => times(label, ["ax", "ay", "arrowwidth"], scale));
  }

  window.risFigures = {
    // For a theme and a box. Words and lines follow the size of the page's own type.
    dress(traces, plain, { templates, isDark, width }) {
      const scale = Number.parseFloat(getComputedStyle(document.documentElement).fontSize) / 14;
      const isNarrow = width < 450;
      const dressed = (thing) => ({ ...thing, ...(isDark && thing.meta?.dark), ...(isNarrow && thing.meta?.narrow) });
      const [data, layout] = [traces.map(dressed), dressed(plain)];
      layout.autosize = true;
      layout.template = structuredClone(templates[isDark ? "dark" : "light"]);
      if (layout.scene) {
        const annotations = layout.scene.annotations.filter(({ name }) => !(isNarrow && name === "minor"));
        layout.scene = { ...layout.scene, annotations };
        layout.template.layout.scene.annotationdefaults.font.size = isNarrow ? 10 : Math.round(13 * scale);
      }
      if (scale !== 1) {
        for (const trace of data) enlargeTrace(trace, scale);
        enlargeLayout(layout, scale);
      }
      return { data, layout };
    },
  };
})();
