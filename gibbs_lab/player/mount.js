// Keeps one player for each place on the page, however often Streamlit calls.

import { openEnvelope, unpackScene } from "./decoding/decode.js";
import { Player } from "./player.js";

/** @import { Component } from "./types" */

/** @type {WeakMap<HTMLElement, { player: Player, dialogs: MutationObserver, wanted: string }>} */
const mounted = new WeakMap();

/**
 * When its server is away, Streamlit opens a dialog that covers the player and makes it inert.
 * The player needs no server, and the page's header still says "Connecting".
 */
function dismissConnectionError() {
  const dialog = document.querySelector(".stDialog");
  if (!dialog?.textContent?.includes("Connection error")) return;
  /** @type {HTMLElement | null} */ (dialog.querySelector("[aria-label=Close]"))?.click();
}

/** @param {HTMLElement} parent */
function place(parent) {
  const dialogs = new MutationObserver(dismissConnectionError);
  dialogs.observe(document.body, { attributeFilter: ["inert"], subtree: true });
  const entry = { player: new Player(parent), dialogs, wanted: "" };
  mounted.set(parent, entry);
  return entry;
}

/** @param {Component} component @returns {() => void} what to call when the player leaves the page */
export function mount({ data, parentElement, setTriggerValue }) {
  const entry = mounted.get(parentElement) ?? place(parentElement);
  const { player } = entry;
  const { envelope, packed } = openEnvelope(data);
  player.onPick = setTriggerValue && ((point) => setTriggerValue("pick", point));

  const wanted = `${envelope.id} ${envelope.cue} ${envelope.parameter}`;
  if (wanted === entry.wanted) {
    player.envelope = envelope;
    player.restyle();
  } else {
    entry.wanted = wanted;
    // The old scene plays on until the new one is ready, so the player is never empty.
    unpackScene(packed).then((scene) => {
      if (entry.wanted !== wanted) return;
      player.load(scene, envelope);
      if (!envelope.awaited) return;
      requestAnimationFrame(() => setTimeout(() => setTriggerValue?.("painted", true)));
    });
  }
  return () => {
    entry.wanted = "";
    mounted.delete(parentElement);
    entry.dialogs.disconnect();
    player.destroy();
  };
}
