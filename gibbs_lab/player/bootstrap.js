// The script of the component that brings a scene. The player's code is in a component of its own,
// which the browser is sent only once; the two may arrive in either order.

/** @import { Component } from "./types" */

/** @param {Component} component */
export default async function start(component) {
  if (!globalThis.gibbsLab) {
    await new Promise((resolve) => addEventListener("gibbs-lab", resolve, { once: true }));
  }
  return globalThis.gibbsLab?.mount(component);
}
