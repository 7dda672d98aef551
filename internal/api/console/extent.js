// Where a request applies, in words.

import { h } from "./dom.js";
import { some } from "./parts.js";

export const SITE_KINDS = { "enb": "eNodeB", "ng-enb": "ng-eNB", "gnb": "gNodeB" };

/** Where a warning was first sent for each kind of site. The timeline has its other requests. */
export function firstExtents({ requests }) {
  const told = new Set();
  return requests.map(({ role, extent }, i) => {
    const kinds = extent.kinds ?? ["enb"];
    if (i > 0 && (role !== "reload" || kinds.every((kind) => told.has(kind)))) return null;
    kinds.forEach((kind) => told.add(kind));
    return h("span.row", addressees(extent, kinds), part(extent));
  });
}

function addressees({ enb, site = enb, tais = [], tais_5g: tais5G = [], tai_count: total, area_count: narrowed }, kinds) {
  if (site) return h("code", site);
  const sites = kinds.map((kind) => `${SITE_KINDS[kind]}s`).join(" and ");
  return total > 0 ? [`${sites} of `, some([...tais, ...tais5G], total)] : narrowed > 0 ? sites : `All ${sites}`;
}

function part({ area: lte, area_5g: fiveG, area_count: total }) {
  const { cells, tais, eais } = lte ?? fiveG ?? {};
  return total > 0 && [` in ${cells ? "cell" : tais ? "tracking area" : "emergency area"}${total > 1 ? "s" : ""} `, some(cells ?? tais ?? eais, total)];
}
