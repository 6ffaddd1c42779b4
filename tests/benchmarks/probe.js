// Logs input, and the pixels of the canvas within `root` on every frame. It uses none of the
// timing of whatever draws them.
(root) => {
  const log = { frames: [], inputs: [], pictures: null };
  window.probe = log;
  for (const type of ["keydown", "pointermove"]) {
    window.addEventListener(type, (event) => log.inputs.push(event.timeStamp), true);
  }
  const [width, height] = [160, 100];
  const small = new OffscreenCanvas(width, height).getContext("2d", { willReadFrequently: true });
  small.imageSmoothingQuality = "high";
  const afterPaint = new MessageChannel();
  const unpainted = [];
  afterPaint.port1.onmessage = () => {
    log.frames.push({ ...unpainted.shift(), painted: performance.now() });
  };
  let frame = 0;
  const look = () => {
    const canvas = root.querySelector("canvas");
    let hash = 0;
    let inked = 0;
    if (canvas?.width && canvas.checkVisibility({ visibilityProperty: true })) {
      small.drawImage(canvas, 0, 0, width, height);
      const pixels = new Uint32Array(small.getImageData(0, 0, width, height).data.buffer);
      for (const pixel of pixels) {
        hash = (Math.imul(hash, 31) + pixel) | 0;
        inked += pixel !== pixels[0];
      }
      if (log.pictures) log.pictures[hash] ??= canvas.toDataURL();
    }
    unpainted.push({ frame, hash, inked });
    afterPaint.port2.postMessage(null);
  };
  // A resize is reported after the frame's last callback and before its paint, so no timer can
  // change the canvas between what is read and what is shown.
  const dot = document.body.appendChild(document.createElement("div"));
  dot.style.cssText = "position: fixed; top: 0; height: 1px; contain: strict";
  new ResizeObserver(look).observe(dot);
  const tick = (now) => {
    frame = now;
    dot.style.width = dot.style.width === "1px" ? "2px" : "1px";
    requestAnimationFrame(tick);
  };
  requestAnimationFrame(tick);
};
