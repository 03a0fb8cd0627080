// The map's background and captions: countries, and each location's name and frame.
"use strict";

class Terrain {
  #land = null;
  #locations = [];

  setSite(site) {
    this.#locations = site.locations;
    // The outlines are coarse, and would put the routers of a small region in the sea.
    this.#land = site.projection && site.projection.degrees >= 6 ? Terrain.#outlines(site.projection) : null;
  }

  static #outlines({ scale }) {
    const world = JSON.parse(byId("outlines").textContent);
    const mercator = (latitude) => Math.asinh(Math.tan((Math.max(-85, Math.min(85, latitude)) * Math.PI) / 180));
    const path = new Path2D();
    const rings = topojson
      .feature(world, world.objects.countries)
      .features.flatMap(({ geometry }) =>
        geometry.type === "Polygon" ? geometry.coordinates : geometry.coordinates.flat(),
      );
    for (const ring of rings.filter(([[, latitude]]) => latitude > -60)) {
      let previous = ring[0][0];
      ring.forEach(([longitude, latitude], index) => {
        previous = longitude + 360 * Math.round((previous - longitude) / 360); // unbroken at the date line
        path[index ? "lineTo" : "moveTo"]((scale * previous * Math.PI) / 180, -scale * mercator(latitude));
      });
    }
    return path;
  }

  draw(pan, zoom, detailed) {
    const [ground, captions] = ["terrain", "captions"].map((id) => Terrain.#clearedPen(byId(id), pan, zoom));
    byId("stage").classList.toggle("with-sea", Boolean(this.#land));
    if (this.#land) {
      Object.assign(ground, { fillStyle: "#fafaf7", strokeStyle: "#d9dfe3", lineWidth: 1 / zoom });
      ground.fill(this.#land);
      ground.stroke(this.#land);
    }
    if (!detailed) return;
    const size = 11 / Math.max(1, zoom / 1.15);
    Object.assign(ground, { fillStyle: "#f0f2f3", strokeStyle: "#d3d9de", lineWidth: 1 / zoom });
    Object.assign(captions, {
      fillStyle: "#56626e",
      lineWidth: 3,
      lineJoin: "round",
      font: `${size}px ${FONT}`,
      textAlign: "center",
    });
    const { clientWidth, clientHeight } = byId("stage");
    const inSight = (centre, extent, shift, room) =>
      Math.abs(centre * zoom + shift - room / 2) < room / 2 + (extent + 100) * zoom;
    for (const { name, routers, below, x, y, width, height } of this.#locations) {
      if (!inSight(x, width, pan.x, clientWidth) || !inSight(y, height, pan.y, clientHeight)) continue;
      if (routers > 1) {
        ground.beginPath();
        ground.roundRect(x - width / 2, y - height / 2, width, height, 12);
        ground.fill();
        ground.stroke();
      }
      const caption = [shortened(name, 24), x, below ? y + height / 2 - 7 : y - height / 2 + 15];
      captions.strokeStyle = routers > 1 ? "#f0f2f3" : "#fafaf7";
      captions.strokeText(...caption);
      captions.fillText(...caption);
    }
  }

  static #clearedPen(canvas, pan, zoom) {
    const ratio = window.devicePixelRatio;
    const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((size) => Math.round(size * ratio));
    if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
    const pen = canvas.getContext("2d");
    pen.resetTransform();
    pen.clearRect(0, 0, width, height);
    pen.setTransform(ratio * zoom, 0, 0, ratio * zoom, ratio * pan.x, ratio * pan.y);
    return pen;
  }
}
