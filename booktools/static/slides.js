// Starts the deck, and steps the text of a crowded slide down in size, though never below legible.
(async () => {
  await Reveal.initialize({
    width: 1280, height: 720, margin: 0, center: false, hash: true, slideNumber: "c/t",
    transition: "none", controlsTutorial: false, scrollActivationWidth: null, plugins: [RevealNotes],
    // Arrow keys belong to a slider while it has the focus.
    keyboardCondition: (event) => !event.target.matches?.("select"),
  });
  for (const figure of document.querySelectorAll(".uv-figure")) {
    figure.dataset.preventSwipe = "";
    // After a drag the keys go back to the deck, so that a lecturer's clicker still works.
    figure.addEventListener("pointerup", ({ target }) => {
      if (!target.matches("select")) setTimeout(() => document.activeElement.blur());
    });
  }
  await MathJax.startup.promise;
  await document.fonts.ready;

  function fit() {
    const content = Reveal.getCurrentSlide().querySelector(".content");
    if (!content) return;
    const crowded = () => [content, ...content.querySelectorAll(".text, .output, pre")].some(
      (part) => part.scrollWidth > part.clientWidth + 1 || part.scrollHeight > part.clientHeight + 10);
    for (const scale of [1, 0.92, 0.85, 0.78]) {
      content.style.setProperty("--scale", scale);
      if (!crowded()) return;
    }
  }
  Reveal.on("slidechanged", fit);
  fit();
  Reveal.getRevealElement().classList.add("fitted");
})();
