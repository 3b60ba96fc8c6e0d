// The menu's links are plain HTML, since Streamlit's own would each cost the server a message in
// every rerun. This follows one as the browser's Forward button would, which keeps the session.

/** @param {MouseEvent} event */
export function followMenuLink(event) {
  const link = event.target instanceof Element && event.target.closest(".gl-pages a");
  const opensElsewhere = event.ctrlKey || event.metaKey || event.shiftKey || event.altKey;
  if (!(link instanceof HTMLAnchorElement) || opensElsewhere) return;
  event.preventDefault();
  const isConnected = document.querySelector("[data-test-connection-state=CONNECTED]");
  if (!isConnected || link.hasAttribute("aria-current")) return;
  const address = new URL(link.href);
  for (const [name, value] of new URLSearchParams(location.search)) {
    if (name === "embed" || name === "embed_options") address.searchParams.append(name, value);
  }
  history.pushState({}, "", address);
  dispatchEvent(new PopStateEvent("popstate"));
}
