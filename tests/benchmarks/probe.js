// Logs input, and the canvas's pixels just after every frame. It uses none of the stage's timing.
(stage) => {
  const canvas = stage.querySelector("canvas");
  const log = { frames: [], inputs: [] };
  window.probe = log;
  for (const type of ["keydown", "pointermove"]) {
    window.addEventListener(type, (event) => log.inputs.push(event.timeStamp), true);
  }
  const [width, height] = [160, 100];
  const small = new OffscreenCanvas(width, height).getContext("2d", { willReadFrequently: true });
  small.imageSmoothingQuality = "high";
  const afterPaint = new MessageChannel();
  afterPaint.port1.onmessage = ({ data: frame }) => {
    const painted = performance.now();
    small.drawImage(canvas, 0, 0, width, height);
    const pixels = new Uint32Array(small.getImageData(0, 0, width, height).data.buffer);
    let hash = 0;
    let inked = 0;
    for (const pixel of pixels) {
      hash = (Math.imul(hash, 31) + pixel) | 0;
      inked += pixel !== pixels[0];
    }
    log.frames.push({ frame, painted, hash, inked });
  };
  const tick = (now) => {
    afterPaint.port2.postMessage(now);
    requestAnimationFrame(tick);
  };
  requestAnimationFrame(tick);
};
