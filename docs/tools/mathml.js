// KaTeX writes full MathML, of which Chromium draws only the core. It ignores `mathvariant`, so a
// bold vector would look like its own length, and it leaves no space after "sin". This mends both.

const span = (first, last) =>
  Array.from({ length: last - first + 1 }, (_, i) => String.fromCodePoint(first + i));

// Unicode's mathematical alphabets. Each of their letters normalises to the plain one.
const ALPHABETS = {
  bold: [...span(0x1d400, 0x1d433), ...span(0x1d6a8, 0x1d6e1), ...span(0x1d7ce, 0x1d7d7)],
  "bold-italic": [...span(0x1d468, 0x1d49b), ...span(0x1d71c, 0x1d755)],
  script: [...span(0x1d49c, 0x1d4cf), ..."ℬℰℱℋℐℒℳℛ"],
  "double-struck": [...span(0x1d538, 0x1d56b), ..."ℂℍℕℙℚℝℤ"],
  "sans-serif": span(0x1d5a0, 0x1d5d3),
};
const APPLY_FUNCTION = "\u2061";

window.addEventListener("load", () => {
  for (const node of document.querySelectorAll("math :is(mi, mn, mtext)[mathvariant]")) {
    const letters = ALPHABETS[node.getAttribute("mathvariant")] ?? [];
    const styled = (plain) => letters.find((letter) => letter.normalize("NFKC") === plain) ?? plain;
    node.textContent = [...node.textContent].map(styled).join("");
  }
  for (const node of document.querySelectorAll("math mo")) {
    if (node.textContent === APPLY_FUNCTION) {
      const name = node.previousElementSibling;
      if (name?.previousElementSibling?.matches("mi, mn, msub, msup")) name.style.marginLeft = "0.17em";
      if (!node.nextElementSibling?.matches("mo")) node.setAttribute("rspace", "0.17em");
    }
  }
});
