// Draws the globe into its figure's SVG, so that it prints and saves like the other figures.
// The frame is the Earth's at the start: x towards 0°E, z to the north, in Earth radii.
for (const figure of document.querySelectorAll("[data-globe]")) {
  const data = JSON.parse(figure.dataset.globe);
  const svg = figure.querySelector("svg");
  const [play, time, zoom] = figure.querySelectorAll(".controls input");
  const RAD = Math.PI / 180, TURN = 2 * Math.PI, [width, height] = data.size;
  const MOST_ORBITS = 200, MOST_LABELS = 12, SECONDS_TO_PLAY = 30;
  let [eyeLon, eyeLat] = data.centre.map(degrees => degrees * RAD);

  const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
  const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
  const normalised = vector => vector.map(part => part / (Math.hypot(...vector) || 1));
  const unit = (lon, lat) => [Math.cos(lat) * Math.cos(lon), Math.cos(lat) * Math.sin(lon), Math.sin(lat)];
  const onGround = ([lon, lat]) => unit(lon * RAD, lat * RAD);
  const spun = ([x, y, z], by) => [x * Math.cos(by) - y * Math.sin(by), x * Math.sin(by) + y * Math.cos(by), z];
  const range = (count, each) => Array.from({ length: count }, (_, k) => each(k));

  // An edge is straight in longitude and latitude, so a long one needs points along it.
  const traced = ring => ring.flatMap(([lon, lat], k) => {
    const [toLon, toLat] = ring[(k + 1) % ring.length];
    const parts = Math.ceil(Math.hypot(toLon - lon, toLat - lat) / 3) || 1;
    return range(parts, part => onGround([lon + (toLon - lon) * part / parts, lat + (toLat - lat) * part / parts]));
  });
  const land = data.land.map(traced), regions = data.regions.map(traced);
  // A region that goes round the Earth is cut at 180°, where it has no border.
  const isOnCut = ([x, y]) => x <= 0 && Math.abs(y) < 1e-9;

  // The position among the stars, by the cubic through the four nearest samples.
  function position({ positionsKm, stepS }, timeS) {
    const steps = timeS / stepS, first = Math.max(0, Math.min(Math.floor(steps) - 1, positionsKm.length / 3 - 4));
    const sum = [0, 0, 0];
    for (let sample = 0; sample < 4; sample++) {
      let weight = 1 / data.radiusKm;
      for (let k = 0; k < 4; k++) if (k !== sample) weight *= (steps - first - k) / (sample - k);
      for (let axis = 0; axis < 3; axis++) sum[axis] += weight * positionsKm[3 * (first + sample) + axis];
    }
    return spun(sum, data.spinRadS * timeS);
  }
  const endS = satellite => satellite.stepS * (satellite.positionsKm.length / 3 - 1);
  const orbits = data.satellites.filter(each => each.leadsPlane).slice(0, MOST_ORBITS).map(each => ({
    colour: each.colour,
    points: range(181, k => position(each, Math.min(each.periodS, endS(each)) * k / 180)),
  }));
  const reach = orbits.flatMap(orbit => orbit.points).reduce((most, point) => Math.max(most, Math.hypot(...point)), 1);

  function add(parent, tag, attributes, text) {
    const element = parent.appendChild(document.createElementNS(svg.namespaceURI, tag));
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    if (text !== undefined) element.textContent = text;
    return element;
  }
  const layer = add(svg, "g", { "clip-path": `url(#${svg.querySelector("clipPath").id})` });

  // The least and greatest angle at the Earth's centre between a satellite and the places that it serves.
  function angles(radius) {
    const { radiiKm: [lowKm, highKm], anglesRad } = data.footprint, last = anglesRad.length - 1;
    const place = last * Math.max(0, Math.min(1, (radius * data.radiusKm - lowKm) / (highKm - lowKm || 1)));
    const below = Math.min(Math.floor(place), last - 1);
    return [0, 1].map(end => anglesRad[below][end] + (place - below) * (anglesRad[below + 1][end] - anglesRad[below][end]));
  }

  // The rings of a footprint: a cap, or for a radar a square strip on each side to which it looks.
  function footprint(satellite, timeS) {
    const point = satellite.at, radius = Math.hypot(...point), [least, greatest] = angles(radius);
    const up = point.map(part => part / radius);
    const toward = (from, way, angle) => from.map((part, axis) => part * Math.cos(angle) + way[axis] * Math.sin(angle));
    if (data.footprint.sides) {
      // The ground track is the satellite's motion less the Earth's turn.
      const left = normalised(cross(up, spun(position(satellite, timeS + 10), -10 * data.spinRadS))), ahead = cross(left, up);
      const half = (greatest - least) / 2, corners = [[least, half], [greatest, half], [greatest, -half], [least, -half]];
      return data.footprint.sides.map(side => corners.map(([aside, along]) => toward(toward(up, left, side * aside), ahead, along)));
    }
    const east = unit(Math.atan2(point[1], point[0]) + TURN / 4, 0), north = cross(up, east), corners = greatest > 0.3 ? 72 : 20;
    return [range(corners, k => toward(up, toward(east, north, TURN * k / corners), greatest))];
  }

  // The outline of the near side of an area. Where its ring is behind the Earth, the outline follows the limb, and it
  // takes the short way, since no area is as large as a hemisphere.
  function nearSide(ring) {
    const start = ring.findIndex(point => point[2] >= 0), outline = [];
    let left = null;
    for (let k = 0; start >= 0 && k <= ring.length; k++) {
      const point = ring[(start + k) % ring.length], angle = Math.atan2(point[1], point[0]);
      if (point[2] < 0) {
        left ??= angle;
        continue;
      }
      if (left !== null) {
        const arc = angle - left - TURN * Math.round((angle - left) / TURN), parts = Math.ceil(Math.abs(arc) / 0.05) + 1;
        outline.push(...range(parts + 1, part => unit(left + arc * part / parts, 0)));
        left = null;
      }
      outline.push(point);
    }
    return outline;
  }

  function draw() {
    const timeS = Number(time.value), turned = data.spinRadS * timeS;
    const scale = (height / 2 - 8) / reach * (reach * 2) ** Number(zoom.value);
    // The eye turns with the Earth, so that the places stay where they are.
    const axesAt = lon => [unit(lon + TURN / 4, 0), unit(lon, eyeLat + TURN / 4), unit(lon, eyeLat)];
    const [groundAxes, skyAxes] = [axesAt(eyeLon), axesAt(eyeLon + turned)];
    const ofGround = point => groundAxes.map(axis => dot(axis, point)), ofSky = point => skyAxes.map(axis => dot(axis, point));
    const pixel = ([x, y]) => [(width / 2 + scale * x).toFixed(1), (height / 2 - scale * y).toFixed(1)];
    const isHidden = ([x, y, z]) => z < 0 && Math.hypot(x, y) < 1;
    const area = ring => ring.length ? `M${ring.map(pixel).join(" ")}Z` : "";
    const line = (points, hides) => points.map((point, k) =>
      hides(point) ? "" : (k && !hides(points[k - 1]) ? "L" : "M") + pixel(point)).join("");
    const satellites = data.satellites.filter(each => timeS <= endS(each) + 1).map(each => ({ ...each, at: position(each, timeS) }));

    layer.replaceChildren();
    add(layer, "circle", { cx: width / 2, cy: height / 2, r: scale, fill: "#e9f1f8", stroke: "#8a94a3" });
    add(layer, "path", { d: land.map(ring => area(nearSide(ring.map(ofGround)))).join(""), fill: "#d5d9cb", stroke: "#7d8672", "stroke-width": 0.4 });
    const shading = data.footprint?.sides ? 0.5 : Math.max(0.03, Math.min(0.16, 1.2 / (satellites.length * (1 - 1 / reach) + 1)));
    for (const satellite of data.footprint ? satellites : []) {
      const { colour } = satellite, d = footprint(satellite, timeS).map(ring => area(nearSide(ring.map(ofSky)))).join("");
      if (d) add(layer, "path", { class: "footprint", d, fill: colour, "fill-opacity": shading, stroke: colour, "stroke-opacity": 0.35, "stroke-width": 0.5 });
    }
    const unlessOnCut = point => isOnCut(point) ? [0, 0, -1] : ofGround(point);
    const borders = regions.map(ring => line(ring.map(unlessOnCut), point => point[2] < 0)).join("");
    add(layer, "path", { d: borders, fill: "none", stroke: "#1c2430", "stroke-width": 1.4 });
    for (const { points, colour } of orbits) {
      const d = line(points.map(ofSky), isHidden);
      add(layer, "path", { class: "orbit", d, fill: "none", stroke: colour, "stroke-width": 0.8, opacity: orbits.length > 12 ? 0.25 : 0.6 });
    }
    const labelled = [];
    for (const { name, place } of data.stations) {
      const point = ofGround(onGround(place)), [x, y] = pixel(point).map(Number);
      if (point[2] < 0) continue;
      add(add(layer, "circle", { class: "station", cx: x, cy: y, r: 3, stroke: "#fff" }), "title", {}, name);
      const isFree = labelled.every(([otherX, otherY]) => Math.abs(otherY - y) > 13 || Math.abs(otherX - x) > 90);
      if (isFree && labelled.length < MOST_LABELS && y > 20 && y < height) {
        labelled.push([x, y]);
        add(layer, "text", { x: x + 5, y: y - 4, stroke: "#fff", "stroke-width": 3, "paint-order": "stroke" }, name.slice(0, 24));
      }
    }
    for (const { name, at, colour } of satellites.filter(each => !isHidden(ofSky(each.at)))) {
      const [cx, cy] = pixel(ofSky(at)), r = satellites.length > 300 ? 1.8 : 3.5;
      add(add(layer, "circle", { class: "satellite", cx, cy, r, fill: colour }), "title", {}, name);
    }
    const instant = new Date(Date.parse(data.start) + 1000 * timeS).toISOString();
    const clock = data.fleet ? `${data.fleet}, +${Math.round(timeS / 60)} min` : `${instant.slice(0, 10)} ${instant.slice(11, 16)} UTC`;
    add(layer, "text", { x: 8, y: 20 }, clock);
  }

  let frame = null;
  function pause() {
    cancelAnimationFrame(frame);
    [frame, play.value] = [null, "Play"];
  }
  function advance(before, now) {
    time.value = (Number(time.value) + data.durationS * (now - before) / 1000 / SECONDS_TO_PLAY) % data.durationS;
    draw();
    frame = requestAnimationFrame(next => advance(now, next));
  }
  function turn(east, north) {
    [eyeLon, eyeLat] = [eyeLon + east, Math.max(-TURN / 4, Math.min(TURN / 4, eyeLat + north))];
    draw();
  }
  play.addEventListener("click", () => {
    if (frame !== null) return pause();
    play.value = "Pause";
    frame = requestAnimationFrame(now => advance(now, now));
  });
  let grip = null;
  svg.addEventListener("pointerdown", event => { grip = event; });
  addEventListener("pointerup", () => { grip = null; });
  addEventListener("pointermove", event => {
    if (!grip) return;
    turn((grip.clientX - event.clientX) / 200, (event.clientY - grip.clientY) / 200);
    grip = event;
  });
  svg.tabIndex = 0;
  svg.addEventListener("keydown", event => {
    const step = { ArrowLeft: [-0.1, 0], ArrowRight: [0.1, 0], ArrowUp: [0, 0.1], ArrowDown: [0, -0.1] }[event.key];
    if (!step) return;
    event.preventDefault();
    turn(...step);
  });
  time.max = data.durationS;
  for (const slider of [time, zoom]) slider.addEventListener("input", draw);
  addEventListener("beforeprint", pause);
  draw();
}
