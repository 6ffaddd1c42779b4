// What kind of screen this is.

/** How charts are best arranged in `element`, or null while it has no size. */
export function layoutOf({ offsetWidth: width, offsetHeight: height }) {
  if (!width || !height) return null;
  // Side by side, the papers' plots are under 240 pixels wide unless they have 880 to stand in.
  if (height > width && width < 880) return "upright";
  return width < 640 || innerHeight < 500 ? "sideways" : "wide";
}

export function deviceKind() {
  if (!matchMedia("(pointer: coarse)").matches) return "computer";
  return Math.min(screen.width, screen.height) < 600 ? "phone" : "tablet";
}

export function pixelRatio() {
  return devicePixelRatio;
}
