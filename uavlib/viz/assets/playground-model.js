// The playground, part 1 of 3: line of sight and Theorem 2, with no reference to the page.
// A point is [x, y, z] in metres. A building is { height, walls }, a wall [x1, y1, x2, y2] with
// the building on its left. Terminals come base station first, as in uavlib.

const GRAZING = 1e-7; // metres: a link that only touches a building is blocked
const sum = (values) => values.reduce((total, value) => total + value, 0);

function buildingOf({ height, rings }) {
  const walls = rings.flatMap((ring) => ring.map((corner, i) => [...corner, ...ring[(i + 1) % ring.length]]));
  return { height, rings, walls };
}

// Over the footprint, a ray running east crosses an odd number of walls.
function covers({ walls }, x, y) {
  let inside = false;
  for (const [x1, y1, x2, y2] of walls) {
    if (y1 > y !== y2 > y && x < x1 + ((y - y1) / (y2 - y1)) * (x2 - x1)) inside = !inside;
  }
  return inside;
}

function distanceToWall([x1, y1, x2, y2], x, y) {
  const dx = x2 - x1, dy = y2 - y1;
  const along = Math.min(Math.max(((x - x1) * dx + (y - y1) * dy) / (dx * dx + dy * dy), 0), 1);
  return Math.hypot(x1 + along * dx - x, y1 + along * dy - y);
}

// The buildings that stand on a spot, or within `margin` metres of it.
function buildingsAt(buildings, [x, y], margin) {
  return buildings.filter((b) => covers(b, x, y) || b.walls.some((wall) => distanceToWall(wall, x, y) <= margin));
}

// Where the ray from `start` through `end` meets the walls, seen from above: 0 at start, 1 at end.
function crossings({ walls }, [x, y], end) {
  const dx = end[0] - x, dy = end[1] - y, found = [];
  for (const [x1, y1, x2, y2] of walls) {
    const turn = dx * (y2 - y1) - dy * (x2 - x1);
    const alongWall = ((x1 - x) * dy - (y1 - y) * dx) / turn;
    const alongRay = ((x1 - x) * (y2 - y1) - (y1 - y) * (x2 - x1)) / turn;
    if (Math.abs(alongWall - 0.5) <= 0.5 + 1e-10 && alongRay > 0) found.push(alongRay);
  }
  return found;
}

// For each terminal, how high its shadows reach over a spot. A link that passes a wall a fraction
// s of the way along has made s of its climb there, and must by then be above the roof.
function shadowTops(buildings, terminals, spot) {
  const roofBelow = Math.max(...buildingsAt(buildings, spot, GRAZING).map((b) => b.height));
  return terminals.map((terminal) => {
    let top = roofBelow;
    for (const building of buildings) {
      for (const s of crossings(building, terminal, spot)) {
        if (s <= 1) top = Math.max(top, terminal[2] + (building.height - terminal[2]) / s);
      }
    }
    return top;
  });
}

// What uavlib.evaluate gives: gains (3), (4), (34) and (35), and Theorem 2's rate and powers (18).
function evaluate(buildings, terminals, radio, uav) {
  const tops = shadowTops(buildings, terminals, uav);
  const clear = tops.map((top) => uav[2] > top + GRAZING);
  const users = terminals.length - 1;
  const width = (link) => (link ? radio.userMhz : radio.backhaulMhz);
  const eta = terminals.map((terminal, link) => {
    const distance = Math.max(Math.hypot(...terminal.map((value, axis) => value - uav[axis])), 1);
    const [gainAtOneMetre, exponent] = clear[link] ? radio.los : radio.nlos;
    return gainAtOneMetre / distance ** exponent / (radio.noiseWattsPerHz * width(link) * 1e6);
  });
  const shannon = (mhz, snr) => (mhz * Math.log1p(snr)) / Math.LN2;
  const backhaul = shannon(radio.backhaulMhz, eta[0] * radio.baseWatts) / users;
  const access = shannon(radio.userMhz, radio.uavWatts / sum(eta.slice(1).map((value) => 1 / value)));
  const rate = Math.min(backhaul, access);
  const powers = eta.map((value, link) => Math.expm1((Math.LN2 * rate * (link ? 1 : users)) / width(link)) / value);
  // The link that holds the rate down: the backhaul, or else the user who takes most power.
  const bottleneck = backhaul < access ? 0 : powers.indexOf(Math.max(...powers.slice(1)), 1);
  return { tops, clear, rate, powers, bottleneck };
}

// A terminal's shadows at one altitude, as polygons that all turn the same way. Each is a wall,
// enlarged about the terminal from `near` times to `far` times. They are right out to `reach`
// metres, except within a building that rises above that altitude, which is drawn over them.
function shadowPolygons(buildings, [x, y, z], altitude, reach) {
  const polygons = [];
  for (const { height, walls } of buildings) {
    const looksUp = z < height;
    if (!looksUp && altitude > height) continue;
    const overRoof = (altitude - z) / (height - z);
    const [near, far] = looksUp ? [Math.max(overRoof, 1), Infinity] : [1, z > height ? overRoof : Infinity];
    for (const wall of walls) {
      const ax = wall[0] - x, ay = wall[1] - y, bx = wall[2] - x, by = wall[3] - y;
      const faces = ax * by - ay * bx < 0;
      if (looksUp && !faces) continue;
      const gap = distanceToWall(wall, x, y);
      if (gap < GRAZING || near * gap > reach) continue;
      const end = Math.min(far, reach / gap);
      const corners = [[near * ax, near * ay], [near * bx, near * by], [end * bx, end * by], [end * ax, end * ay]];
      polygons.push((faces ? corners : corners.reverse()).map(([dx, dy]) => [x + dx, y + dy]));
    }
  }
  return polygons;
}

// The roofs under the ray from `start` through `end`, as [from, to, height]: 0 at start, 1 at end.
function roofsAlong(buildings, start, end) {
  return buildings.flatMap((building) => {
    const cuts = [0, ...crossings(building, start, end).sort((a, b) => a - b)];
    const over = (s) => covers(building, start[0] + s * (end[0] - start[0]), start[1] + s * (end[1] - start[1]));
    return cuts.slice(1).map((to, i) => [cuts[i], to, building.height]).filter(([from, to]) => over((from + to) / 2));
  });
}
