"""From a run to a scene: everything the player draws and says. player/types.d.ts has the format."""
