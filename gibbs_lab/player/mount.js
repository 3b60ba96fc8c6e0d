// Keeps one player for each place on the page, however often Streamlit calls.

import { AnswerChart } from "./answer_chart.js";
import { openEnvelope, unpack } from "./decoding/decode.js";
import { followMenuLink } from "./controls/menu.js";
import {} from "./controls/terms.js";
import { Player } from "./player.js";

/** @import { Component, Envelope } from "./types" */
/** @typedef {{ envelope: Envelope, packed: Uint8Array }} Parcel */

/** @type {Map<HTMLElement, Place>} */
const places = new Map();
/** @type {Map<HTMLElement, AnswerChart>} */
const charts = new Map();
/** What came by courier last. It may come before the player that waits for it. @type {Parcel | null} */
let delivered = null;
/** The `awaited` that has been answered. */
let answered = "";

document.addEventListener("click", followMenuLink);

/** Tell the server of its session's first picture. @param {Player} player @param {Envelope} envelope */
function reportPainted(player, { awaited }) {
  if (!awaited || awaited === answered) return;
  answered = awaited;
  player.tell?.("painted", true);
}

/**
 * When its server is away, Streamlit opens a dialog that covers the player and makes it inert.
 * The player needs no server, and the page's header still says "Connecting".
 */
function dismissConnectionError() {
  const dialog = document.querySelector(".stDialog");
  if (!dialog?.textContent?.includes("Connection error")) return;
  /** @type {HTMLElement | null} */ (dialog.querySelector("[aria-label=Close]"))?.click();
}

class Place {
  dialogs = new MutationObserver(dismissConnectionError);
  /** As last shown. @type {Parcel | null} */
  parcel = null;
  wanted = "";
  /** The `wanted` that the player has loaded. */
  loaded = "";

  /** @param {HTMLElement} parent */
  constructor(parent) {
    this.player = new Player(parent);
    this.dialogs.observe(document.body, { attributeFilter: ["inert"], subtree: true });
  }

  /** @param {Parcel} parcel */
  show({ envelope, packed }) {
    const { player } = this;
    // See typed/keeper.js.
    if (envelope.unheard === document.documentElement.dataset.owed) return;
    // An opening gives way to its whole run, if that is here.
    const whole = [this.parcel, delivered].find((one) => one?.envelope.id === envelope.rest);
    if (whole) [envelope, packed] = [{ ...envelope, id: envelope.rest, rest: "" }, whole.packed];
    this.parcel = { envelope, packed };
    const wanted = `${envelope.id} ${envelope.cue} ${envelope.panel} ${envelope.stage} ${envelope.enlarged}`;
    if (wanted === this.wanted) {
      if (wanted !== this.loaded) return;
      player.follow(envelope);
      // The session is new, though the picture is not.
      return reportPainted(player, envelope);
    }
    this.wanted = wanted;
    // The old scene plays on until the new one is ready, so the player is never empty.
    unpack(packed).then((scene) => {
      if (this.wanted !== wanted) return;
      // An envelope that differs only in its link, quantity or cut may have come meanwhile.
      player.load(scene, this.parcel?.envelope ?? envelope);
      this.loaded = wanted;
      requestAnimationFrame(() => setTimeout(() => reportPainted(player, envelope)));
    });
  }

  /** The rest of a run, a longer opening of it, or a sweep. @param {Parcel} parcel */
  receive({ envelope: { id, rest }, packed }) {
    const { player } = this;
    const envelope = this.parcel?.envelope;
    if (envelope?.rest === id) this.show({ envelope, packed });
    if (rest && envelope?.rest === rest) this.show({ envelope: { ...envelope, id }, packed });
    if (envelope?.handles.some((handle) => handle.id === id)) {
      unpack(packed).then((sweep) => player.preview.learn(id, sweep));
    }
  }
}

/** @param {Component} component @returns what to call when the player leaves the page */
export function mount({ name, data, parentElement, setTriggerValue }) {
  const parcel = openEnvelope(data);
  if (name === "courier") {
    delivered = parcel;
    for (const place of places.values()) place.receive(parcel);
    return;
  }
  if (name === "answer") {
    const chart = charts.get(parentElement) ?? new AnswerChart(parentElement);
    charts.set(parentElement, chart);
    chart.show(parcel, setTriggerValue);
    return () => {
      if (parentElement.isConnected) return;
      charts.delete(parentElement);
      chart.destroy();
    };
  }
  const place = places.get(parentElement) ?? new Place(parentElement);
  places.set(parentElement, place);
  place.player.tell = setTriggerValue;
  place.show(parcel);
  return () => {
    // Streamlit also calls this when newer data have overtaken a call that had not yet returned.
    if (parentElement.isConnected) return;
    place.wanted = "";
    places.delete(parentElement);
    place.dialogs.disconnect();
    place.player.destroy();
  };
}
