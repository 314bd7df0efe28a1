import { type Access, download, shown } from "./http-client.js";
import type { ModelSource } from "./model-source.js";

/** A model at a URL, with its weight files beside it. */
export function urlSource(url: URL, access: Access): ModelSource {
  return {
    // The query may be all that tells two versions apart, but their contents then do too.
    name: shown(url),
    readModel: () => download(url, access),
    readWeights: (location) => download(new URL(location.split("/").map(encodeURIComponent).join("/"), url), access),
  };
}
