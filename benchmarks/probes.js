// Measurements made inside the page, so that the driver's delays are no part of them.

(() => {
  const root = () => document.querySelector("[data-testid=player]");
  const nextFrame = () => new Promise(requestAnimationFrame);
  // A task queued from a frame's callback runs once that frame has been painted.
  const painted = () => nextFrame().then(() => new Promise((resolve) => setTimeout(resolve)));

  function isShown(player) {
    if (!player?.checkVisibility({ visibilityProperty: true, opacityProperty: true })) return false;
    const canvases = [...player.querySelectorAll("canvas")];
    return canvases.length > 0 && canvases.every((canvas) => canvas.width > 0);
  }

  async function timeChange(patience) {
    const before = root().dataset.run;
    const pressed = await new Promise((resolve) =>
      addEventListener("keydown", (event) => resolve(event.timeStamp), { once: true, capture: true }),
    );
    let emptyFrames = 0;
    do {
      await nextFrame();
      if (!isShown(root())) emptyFrames += 1;
      if (performance.now() - pressed > patience) throw new Error("No new picture came.");
    } while (!isShown(root()) || root().dataset.run === before);
    await new Promise((resolve) => setTimeout(resolve));
    return [performance.now() - pressed, emptyFrames];
  }

  window.probes = {
    watchChange(patience) {
      this.change = timeChange(patience);
    },

    /** Milliseconds from the start of navigation until `selector` has been painted. */
    watchFor(selector) {
      this.appearance = (async () => {
        while (!document.querySelector(selector)) await nextFrame();
        await painted();
        return performance.now();
      })();
    },

    /** Play for `seconds` at `speed`, from the start or so as to finish just before the end. */
    async framesPerSecond({ speed, seconds, late }) {
      const { clock } = root().player;
      clock.speed = speed;
      clock.seek(late ? clock.moves - Math.ceil(clock.movesPerSecond * seconds) - 1 : 0);
      await painted();
      clock.play();
      const began = await nextFrame();
      let [frames, now] = [0, began];
      while (clock.playing && now - began < 1000 * seconds) {
        now = await nextFrame();
        frames += 1;
      }
      clock.pause();
      return (1000 * frames) / (now - began);
    },

    async slowestSeek(fractions) {
      const { clock } = root().player;
      let slowest = 0;
      for (const fraction of fractions) {
        await painted();
        const began = performance.now();
        clock.seek(Math.round(fraction * clock.moves));
        await painted();
        slowest = Math.max(slowest, performance.now() - began);
      }
      return slowest;
    },
  };
})();
