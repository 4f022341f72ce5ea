// On a narrow screen a wide equation shrinks to fit, down to a size that can be read. Then it scrolls.
"use strict";

const SMALLEST_EQUATION = 10; // pixels

function fitEquations(root) {
  const formulae = [...root.querySelectorAll("div.math > mjx-container")];
  formulae.forEach(formula => formula.parentElement.style.fontSize = "");
  const sizes = formulae.map(formula => {
    const box = formula.parentElement, full = parseFloat(getComputedStyle(box).fontSize);
    const share = box.clientWidth / Math.max(box.scrollWidth, formula.scrollWidth);
    return share < 1 ? 0.97 * share * full : NaN;
  });
  formulae.forEach(({ parentElement: box }, i) => {
    if (sizes[i]) box.style.fontSize = `${Math.max(SMALLEST_EQUATION, sizes[i])}px`;
  });
  // Whatever still scrolls, be it an equation, code or a table, gets a shade on its right.
  const boxes = [...root.querySelectorAll("div, pre, table")];
  const scrolls = boxes.map(box =>
    box.scrollWidth > box.clientWidth + 1 && /auto|scroll/.test(getComputedStyle(box).overflowX));
  boxes.forEach((box, i) => box.classList.toggle("scrolls", scrolls[i]));
}

// To centre a numbered equation, MathJax leaves as much room on the left as the number takes.
if (matchMedia("(max-width: 540px)").matches) window.MathJax.chtml = { displayAlign: "left" };

document.addEventListener("DOMContentLoaded", async () => {
  await window.MathJax.startup?.promise;
  fitEquations(document);
  addEventListener("resize", () => fitEquations(document));
  document.addEventListener("toggle", event => fitEquations(event.target), { capture: true });
});
