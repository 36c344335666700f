// A browser will not start Python from a page that was opened as a file.
if (location.protocol === "file:") {
  document.addEventListener("DOMContentLoaded", () => {
    for (const link of document.querySelectorAll("a.bd-lite")) {
      const note = document.createElement("span");
      note.innerHTML = "To run this page in your browser: <code>python tasks.py serve</code>";
      link.replaceWith(note);
    }
  });
}

// The dark theme's text is pale, and a browser prints no backgrounds.
addEventListener("beforeprint", () => {
  const { dataset } = document.documentElement;
  const { theme } = dataset;
  dataset.theme = "light";
  addEventListener("afterprint", () => (dataset.theme = theme), { once: true });
});
