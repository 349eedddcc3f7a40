"use strict";
// Triangles and lines with a depth buffer, drawn without WebGL, which phones, printers and locked
// down browsers do not all offer. A vertex is [x, y, 1 / distance, shade, value] in pixels.
class Raster {
  constructor(width, height) {
    this.width = width;
    this.height = height;
    this.image = new ImageData(width, height);
    this.pixels = this.image.data.fill(255);
    this.nearness = new Float32Array(width * height);
  }

  // paint: {table: RGB bytes that a vertex's value indexes, opacity, lift: towards the eye,
  // backdrop: whether all else is drawn over it}.
  triangle(a, b, c, paint) {
    const { width, pixels, nearness } = this, { table, opacity, lift, backdrop } = paint;
    const area = (b[0] - a[0]) * (c[1] - a[1]) - (c[0] - a[0]) * (b[1] - a[1]);
    if (!(a[2] > 0 && b[2] > 0 && c[2] > 0 && Math.abs(area) > 1e-9)) return;
    const top = Math.max(0, Math.ceil(Math.min(a[1], b[1], c[1])));
    const bottom = Math.min(this.height - 1, Math.floor(Math.max(a[1], b[1], c[1])));
    const left = Math.max(0, Math.ceil(Math.min(a[0], b[0], c[0])));
    const right = Math.min(width - 1, Math.floor(Math.max(a[0], b[0], c[0])));
    const du = (c[1] - a[1]) / area, dv = (a[1] - b[1]) / area;
    for (let y = top; y <= bottom; y++) {
      let u = (left - a[0]) * du - (y - a[1]) * (c[0] - a[0]) / area;
      let v = (left - a[0]) * dv + (y - a[1]) * (b[0] - a[0]) / area;
      for (let x = left, at = y * width + left; x <= right; x++, at++, u += du, v += dv) {
        const w = 1 - u - v;
        if (u < -1e-9 || v < -1e-9 || w < -1e-9) continue;
        const near = (w * a[2] + u * b[2] + v * c[2]) * lift;
        if (near < nearness[at]) continue;
        if (opacity === 1 && !backdrop) nearness[at] = near;
        const shade = w * a[3] + u * b[3] + v * c[3];
        const entry = 3 * Math.round(w * a[4] + u * b[4] + v * c[4]);
        for (let k = 0; k < 3; k++) {
          pixels[4 * at + k] += opacity * (shade * table[entry + k] - pixels[4 * at + k]);
        }
      }
    }
  }

  line(a, b, width, paint) {
    const scale = width / 2 / (Math.hypot(b[0] - a[0], b[1] - a[1]) || 1);
    const dx = (a[1] - b[1]) * scale, dy = (b[0] - a[0]) * scale;
    const beside = (p, side) => [p[0] + side * dx, p[1] + side * dy, p[2], 1, 0];
    this.triangle(beside(a, 1), beside(a, -1), beside(b, -1), paint);
    this.triangle(beside(a, 1), beside(b, -1), beside(b, 1), paint);
  }
}
