
// The page holds every figure in each system of units, and these buttons choose among them.
document.querySelector("nav").addEventListener("click", ({ target }) => {
  if (target.tagName !== "BUTTON") return;
  const system = target.value;
  document.documentElement.className = system;
  for (const span of document.querySelectorAll("[data-si]")) span.textContent = span.dataset[system];
  for (const button of target.parentNode.children) button.setAttribute("aria-pressed", button === target);
});
