// The presenter view. It belongs to the whole page, so it outlasts a player, and a tour can go from
// page to page in it.
const page = document.documentElement;
const LEAST_HEIGHT = 340;

export const isPresenting = () => page.classList.contains("gl-presenting");

/** @param {boolean} wanted */
export function present(wanted) {
  page.classList.toggle("gl-presenting", wanted);
  // Where a frame may not go full screen, the class alone still fills the window.
  if (wanted) page.requestFullscreen?.().catch(() => {});
  else if (document.fullscreenElement === page) document.exitFullscreen();
  document.dispatchEvent(new Event("gl-presenting"));
}

/** What holds a player and the words that go with it. @param {HTMLElement} root */
export const sheetOf = (root) =>
  root.closest("[data-testid=stMainBlockContainer]") ?? document.body;

/** Give the player the height that those words leave. @param {HTMLElement} root */
export function fillScreen(root) {
  if (!isPresenting()) return void root.style.removeProperty("height");
  const beside = root.closest("[data-testid=stColumn]");
  const below =
    sheetOf(root).getBoundingClientRect().bottom - (beside ?? root).getBoundingClientRect().bottom;
  const above = root.getBoundingClientRect().top - sheetOf(root).getBoundingClientRect().top;
  root.style.height = `${Math.max(LEAST_HEIGHT, Math.floor(innerHeight - above - below))}px`;
}

/** Press the page's own button. @param {1 | -1} direction @returns {boolean} whether it has one */
export function turnPage(direction) {
  /** @type {HTMLElement | null} */
  const button = document.querySelector(`.st-key-gl_${direction > 0 ? "forward" : "back"} button`);
  button?.click();
  return !!button;
}

document.addEventListener("fullscreenchange", () => {
  if (!document.fullscreenElement && isPresenting()) present(false);
});
// A clicker must work wherever the focus is, and on a page that has no player.
document.addEventListener(
  "keydown",
  (event) => {
    const direction = event.key === "PageDown" ? 1 : event.key === "PageUp" ? -1 : 0;
    if (event.key === "Escape" && isPresenting()) present(false);
    if (!direction || !isPresenting() || !turnPage(direction)) return;
    event.preventDefault();
    event.stopPropagation();
  },
  { capture: true },
);
