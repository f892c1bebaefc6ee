// What dcc.Upload lacks: taking a file dropped anywhere, and saying that a file is too large.
(() => {
  const picker = () => document.querySelector("[data-most-bytes] input[type=file]");

  function refuseLarge(event) {
    const file = event.target === picker() && event.target.files[0];
    const { mostBytes, error } = event.target.closest("[data-most-bytes]")?.dataset ?? {};
    if (!file || file.size <= Number(mostBytes)) return;
    event.stopPropagation();
    const [size, limit] = [file.size, mostBytes].map((bytes) => Math.ceil((10 * bytes) / 2 ** 20) / 10);
    const children = `${file.name} is ${size} MB, over the ${limit} MB limit; remove what is not needed.`;
    window.dash_clientside.set_props(error, { children });
    event.target.value = "";
  }

  function drop(event) {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    event.stopPropagation();
    if (!picker()) return;
    picker().files = event.dataTransfer.files;
    picker().dispatchEvent(new Event("change", { bubbles: true }));
  }

  document.addEventListener("change", refuseLarge, true);
  document.addEventListener("dragover", (event) => event.preventDefault());
  document.addEventListener("drop", drop, true);
})();
