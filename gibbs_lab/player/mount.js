// Keeps one player for each place on the page, however often Streamlit calls.

import { openEnvelope, unpackScene } from "./decode.js";
import { Player } from "./player.js";

/** @import { Component } from "./types" */

/** @type {WeakMap<HTMLElement, { player: Player, wanted: string }>} */
const mounted = new WeakMap();

/** @param {Component} component @returns {() => void} what to call when the player leaves the page */
export function mount({ data, parentElement, setTriggerValue }) {
  const entry = mounted.get(parentElement) ?? { player: new Player(parentElement), wanted: "" };
  mounted.set(parentElement, entry);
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
      if (entry.wanted === wanted) player.load(scene, envelope);
    });
  }
  return () => {
    entry.wanted = "";
    mounted.delete(parentElement);
    player.destroy();
  };
}
