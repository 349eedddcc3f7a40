(() => {
  const scene = JSON.parse(document.getElementById("scene").textContent);
  const canvas = document.querySelector("canvas"), form = document.querySelector("form");
  const unpack = (text, Kind = Uint8Array) =>
    text && new Kind(Uint8Array.from(atob(text), (c) => c.charCodeAt(0)).buffer);
  const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  const cross = (a, b) =>
    [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
  const add = (a, b, times) => a.map((x, k) => x + times * b[k]);

  const cloth = unpack(scene.cloth);
  for (const field of Object.values(scene.fields)) {
    field.levels = unpack(field.levels);
    field.table = Uint8Array.of(...unpack(field.table), ...cloth);
  }
  const primitives = scene.primitives.map((primitive) => ({
    ...primitive,
    design: unpack(primitive.design, Float32Array),
    move: unpack(primitive.move, Float32Array),
    cells: unpack(primitive.cells, Uint32Array),
    colour: unpack(primitive.colour),
  }));
  const turn = (primitive) => (primitive.layer === "sea" ? 0 : primitive.opacity === 1 ? 1 : 2);
  primitives.sort((a, b) => turn(a) - turn(b));

  let camera, exaggerate, field, hidden, frame, settling;

  function shape(primitive) {
    const { design, move, cells } = primitive, points = [];
    for (let n = 0; n < design.length; n += 3) {
      points.push([0, 1, 2].map((k) => design[n + k] + (move ? exaggerate * move[n + k] : 0)));
    }
    primitive.points = points;
    if (primitive.lines || primitive.layer === "sea") return;
    const sums = points.map(() => [0, 0, 0]);
    for (let n = 0; n < cells.length; n += 3) {
      const a = points[cells[n]];
      const normal = cross(add(points[cells[n + 1]], a, -1), add(points[cells[n + 2]], a, -1));
      for (let k = 0; k < 3; k++) sums[cells[n + k]] = add(sums[cells[n + k]], normal, 1);
    }
    primitive.normals = sums.map((sum) => add([0, 0, 0], sum, 1 / (Math.hypot(...sum) || 1)));
  }

  function drawPrimitive(raster, primitive, focal, pixel) {
    const [right, up, back] = camera.axes, { ambient, diffuse, towards } = scene.light;
    const lamp = [0, 1, 2].map((k) => dot(towards, [right[k], up[k], back[k]]));
    const eye = add(camera.target, back, camera.distance), cells = primitive.cells;
    const mapped = field && !primitive.colour, backdrop = primitive.layer === "sea";
    const seen = primitive.points.map((point, n) => {
      const from = add(point, eye, -1), near = -1 / dot(from, back);
      return [
        raster.width / 2 + focal * near * dot(from, right),
        raster.height / 2 - focal * near * dot(from, up),
        near * camera.distance < 200 ? near : 0,
        primitive.normals ? ambient + diffuse * Math.abs(dot(primitive.normals[n], lamp)) : 1,
        mapped && !field.flat ? field.levels[n] : backdrop ? primitive.wetness[n] : 0,
      ];
    });
    const ahead = primitive.layer === "design" ? 2 : 4;
    const lift = primitive.lines ? 1 + ahead * pixel / focal : primitive.ghost ? 0.985 : 1;
    const table = primitive.colour || (mapped ? field.table : cloth);
    const paint = { table, opacity: primitive.opacity, lift, backdrop };
    for (let n = 0; n < cells.length; n += primitive.lines ? 2 : 3) {
      const a = seen[cells[n]], b = seen[cells[n + 1]], c = seen[cells[n + 2]];
      if (primitive.lines) {
        raster.line(a, b, primitive.width * pixel, paint);
        continue;
      }
      if (mapped && field.flat) a[4] = b[4] = c[4] = field.levels[n / 3];
      raster.triangle(a, b, c, paint);
    }
  }

  // The sea's own colours, from the deepest to the palest, make a table to blend through.
  for (const sea of primitives.filter((primitive) => primitive.layer === "sea")) {
    const colours = sea.colour, deepest = colours.slice(0, 3);
    sea.wetness = colours.filter((_, n) => n % 3 === 0).map((red) => red - deepest[0]);
    const steps = 255 - deepest[0];
    sea.colour = Uint8Array.from({ length: 3 * steps + 3 }, (_, n) =>
      Math.round(deepest[n % 3] + (255 - deepest[n % 3]) * Math.floor(n / 3) / steps));
  }

  function draw(pixel) {
    const width = Math.round(canvas.clientWidth * pixel) || 1;
    const height = Math.round(canvas.clientHeight * pixel) || 1;
    const raster = new Raster(width, height);
    const focal = camera.zoom * Math.min(width / camera.reach[0], height / camera.reach[1]) / 2;
    for (const primitive of primitives) {
      const off = hidden.includes(primitive.layer) || camera.hides.includes(primitive.layer);
      if (off || (primitive.layer === "directions" && !(field && field.directions))) continue;
      drawPrimitive(raster, primitive, focal, pixel);
    }
    Object.assign(canvas, { width, height });
    canvas.getContext("2d", { willReadFrequently: true }).putImageData(raster.image, 0, 0);
  }

  const fine = () => Math.max(2, Math.min(3, devicePixelRatio));

  // Coarse while it moves, and fine once it rests.
  function redraw() {
    cancelAnimationFrame(frame);
    clearTimeout(settling);
    frame = requestAnimationFrame(() => draw(1));
    settling = setTimeout(() => { cancelAnimationFrame(frame); draw(fine()); }, 160);
  }

  function readForm() {
    const { field: choice, exaggerate: slider } = form.elements, name = choice ? choice.value : "";
    field = name && scene.fields[name];
    for (const scale of form.querySelectorAll(".scale")) scale.hidden = scale.dataset.field !== name;
    hidden = [...form.querySelectorAll("[type=checkbox]:not(:checked)")].map((box) => box.value);
    const factor = slider ? Number(slider.value) : 1;
    if (slider) form.querySelector("output").value = factor;
    if (factor !== exaggerate) {
      exaggerate = factor;
      primitives.forEach(shape);
    }
  }

  function goTo(name) {
    const view = scene.views[name];
    camera = { ...view, distance: Math.hypot(...add(view.eye, view.target, -1)), zoom: 1 };
    press(name);
  }

  function press(name) {
    for (const button of form.querySelectorAll("button")) {
      button.setAttribute("aria-pressed", button.value === name);
    }
  }

  function orbit(dx, dy) {
    const about = (axis, angle) => (v) => add(add(
      v.map((x) => x * Math.cos(angle)), cross(axis, v), Math.sin(angle)),
      axis, dot(axis, v) * (1 - Math.cos(angle)));
    camera.axes = camera.axes.map(about(camera.axes[0], -dy / 160)).map(about([0, 0, 1], -dx / 160));
    press("");
  }

  function pan(dx, dy) {
    const { reach, axes, distance, zoom } = camera;
    const step = 2 * distance / zoom *
      Math.max(reach[0] / canvas.clientWidth, reach[1] / canvas.clientHeight);
    camera.target = add(add(camera.target, axes[0], -dx * step), axes[1], dy * step);
  }

  const zoom = (factor) => { camera.zoom = Math.min(40, Math.max(0.2, camera.zoom * factor)); };

  const fingers = new Map();
  canvas.addEventListener("pointerdown", (event) => {
    fingers.set(event.pointerId, event);
    if (event.isTrusted) canvas.setPointerCapture(event.pointerId);
  });
  for (const end of ["pointerup", "pointercancel"]) {
    canvas.addEventListener(end, (event) => fingers.delete(event.pointerId));
  }
  canvas.addEventListener("pointermove", (event) => {
    const last = fingers.get(event.pointerId);
    if (!last) return;
    const dx = event.clientX - last.clientX, dy = event.clientY - last.clientY;
    const other = [...fingers.values()].find((finger) => finger !== last);
    if (other) {
      const gap = (e) => Math.hypot(e.clientX - other.clientX, e.clientY - other.clientY) || 1;
      zoom(gap(event) / gap(last));
      pan(dx / 2, dy / 2);
    } else {
      (event.shiftKey ? pan : orbit)(dx, dy);
    }
    fingers.set(event.pointerId, event);
    redraw();
  });
  // The wheel scrolls the page until the picture is clicked.
  canvas.addEventListener("wheel", (event) => {
    if (document.activeElement !== canvas && !event.ctrlKey) return;
    event.preventDefault();
    zoom(event.deltaY < 0 ? 1.12 : 1 / 1.12);
    redraw();
  }, { passive: false });
  canvas.addEventListener("keydown", (event) => {
    const step = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
    if (!step[event.key]) return;
    event.preventDefault();
    orbit(...step[event.key].map((x) => 14 * x));
    redraw();
  });
  for (const kind of ["input", "change"]) {
    form.addEventListener(kind, () => { readForm(); redraw(); });
  }
  form.addEventListener("click", (event) => {
    if (event.target.tagName !== "BUTTON") return;
    goTo(event.target.value);
    redraw();
  });
  addEventListener("resize", () => {
    if (canvas.width !== Math.round(canvas.clientWidth * fine())) draw(fine());
  });
  addEventListener("beforeprint", () => draw(3));

  readForm();
  goTo("overview");
  draw(fine());
})();
