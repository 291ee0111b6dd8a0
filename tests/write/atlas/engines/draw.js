// Each function loads an atlas as docs/sprites.md says, and draws every frame of every animation
// on grey. It returns [name, frames] pairs, with each frame's duration and a PNG of the canvas.
// The sprite is put at (at, at). Each frame in `names` is also drawn, as an animation of that name.

const GREY = 0x808080;

async function drawWithPhaser({ pages, side, at, names }) {
  const scene = await new Promise((created) => new Phaser.Game({
    type: Phaser.WEBGL, width: side, height: side, backgroundColor: GREY, banner: false,
    audio: { noAudio: true }, render: { preserveDrawingBuffer: true },
    scene: {
      preload() { pages.forEach((key) => this.load.aseprite(key, `${key}.png`, `${key}.json`)); },
      create() { created(this); },
    },
  }));
  const sprite = scene.add.sprite(at, at, pages[0]).setOrigin(0);
  const drawn = [];
  const named = names.map((frame) => (
    scene.anims.create({ key: frame, frames: [{ key: pages[0], frame }] })));
  const tagged = pages.flatMap((key) => scene.anims.createFromAseprite(key));
  for (const animation of [...tagged, ...named]) {
    const frames = [];
    for (const frame of animation.frames) {
      sprite.play(animation.key).anims.pause(frame);
      await new Promise((rendered) => scene.game.events.once("postrender", rendered));
      frames.push({ duration: frame.duration, png: scene.game.canvas.toDataURL() });
    }
    drawn.push([animation.key, frames]);
  }
  return drawn;
}

async function drawWithPixi({ pages, side, at, names }) {
  const app = new PIXI.Application();
  await app.init({ width: side, height: side, background: GREY, preference: "webgl" });
  const first = await PIXI.Assets.load(`${pages[0]}.json`);
  const drawn = [];
  for (const sheet of [first, ...first.linkedSheets]) {
    const named = names.map((name) => [name, [name]]);
    for (const [name, keys] of [...Object.entries(sheet.data.animations), ...named]) {
      const timed = keys.map((key) => (
        { texture: sheet.textures[key], time: sheet.data.frames[key].duration }));
      const sprite = app.stage.addChild(new PIXI.AnimatedSprite(timed));
      sprite.position.set(at);
      drawn.push([name, timed.map(({ time }, number) => {
        sprite.gotoAndStop(number);
        if (sprite.texture.defaultAnchor) sprite.anchor.copyFrom(sprite.texture.defaultAnchor);
        app.render();
        return { duration: time, png: app.canvas.toDataURL() };
      })]);
      sprite.destroy();
    }
  }
  return drawn;
}
