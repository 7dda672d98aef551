// Geometry on a round Earth. Points are {lat, lon} in degrees, and lengths are metres.

const { asin, atan2, cos, hypot, sin, PI } = Math;

const RADIUS = 6371008.8;
const RADIAN = PI / 180;

/** The middle of `points`. It is found in space, so the 180th meridian is nothing special. */
export function middle(points) {
  let [x, y, z] = [0, 0, 0];
  for (const { lat, lon } of points) {
    x += cos(lat * RADIAN) * cos(lon * RADIAN);
    y += cos(lat * RADIAN) * sin(lon * RADIAN);
    z += sin(lat * RADIAN);
  }
  return { lat: atan2(z, hypot(x, y)) / RADIAN, lon: atan2(y, x) / RADIAN };
}

/** The azimuthal equidistant projection: how far east and north of `origin` a point is. */
export function project(origin, point) {
  const [from, to, apart] = [origin.lat * RADIAN, point.lat * RADIAN, (point.lon - origin.lon) * RADIAN];
  const east = cos(to) * sin(apart);
  const north = cos(from) * sin(to) - sin(from) * cos(to) * cos(apart);
  const distance = RADIUS * atan2(hypot(east, north), sin(from) * sin(to) + cos(from) * cos(to) * cos(apart));
  const bearing = atan2(east, north);
  return { east: distance * sin(bearing), north: distance * cos(bearing) };
}

/** Points all round the circle of `radius` about `centre`. */
export function ring(centre, radius, steps = 96) {
  const [lat, arc] = [centre.lat * RADIAN, radius / RADIUS];
  return Array.from({ length: steps }, (_, step) => {
    const bearing = (2 * PI * step) / steps;
    const to = asin(sin(lat) * cos(arc) + cos(lat) * sin(arc) * cos(bearing));
    const apart = atan2(sin(bearing) * sin(arc) * cos(lat), cos(arc) - sin(lat) * sin(to));
    return { lat: to / RADIAN, lon: centre.lon + apart / RADIAN };
  });
}

/** Points along a polygon's edges, which are straight in latitude and longitude and take the shorter way round. */
export function outline(corners) {
  const steps = 8;
  return corners.flatMap((from, i) => {
    const to = corners[(i + 1) % corners.length];
    const east = ((to.lon - from.lon + 540) % 360) - 180;
    return Array.from({ length: steps }, (_, step) => ({
      lat: from.lat + ((to.lat - from.lat) * step) / steps,
      lon: from.lon + (east * step) / steps,
    }));
  });
}
