// The Studies page's buttons. The job's token stays in this tab, so a reload finds the job again.
"use strict";
(() => {
  ris.actions.runStudy = () => ris.ask("study-start", ris.request());
  ris.actions.cancelStudy = () => ris.ask("study-cancel", ris.request());
  ris.actions.saveStudy = (format, button) => ris.ask("study-export", ris.request({ format, job: button.dataset.job }));

  ris.onAdopt.push((parts) => "job" in parts && ris.remember("sessionStorage", "job", parts.job));
  ris.onBoot.push(() => (ris.state.job = ris.remember("sessionStorage", "job")));

  // The last setting's values rarely suit the next. This runs before the control's own handler.
  function suggestValues({ target }) {
    if (!target.matches("#sweep-x, #sweep-y") || !target.value) return;
    ris.state.options[`${target.id}-values`] = JSON.parse(ris.byId("sweep-fields").dataset.values)[target.value];
  }
  document.addEventListener("change", suggestValues, true);

  // A point of a study carries the query that opens it in Explore.
  ris.onPlot.push((id, plot) => {
    if (!id.startsWith("study-chart")) return;
    plot.on("plotly_click", ({ points }) => {
      const query = points.find((point) => typeof point.customdata === "string")?.customdata;
      if (query !== undefined) location.assign(new URL(`./?${query}`, document.baseURI));
    });
  });
})();
