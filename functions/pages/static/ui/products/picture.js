import { fill, h, httpUrl } from "../../common/dom.js";
import { site } from "../site.js";

export function picture(product, url = product.images?.[0]) {
  const frame = h("div.picture");
  const showPlaceholder = () => fill(frame, site.placeholder(product));
  const src = httpUrl(url);
  if (src) fill(frame, h("img", { loading: "lazy", alt: "", src, onerror: showPlaceholder }));
  else showPlaceholder();
  return frame;
}
