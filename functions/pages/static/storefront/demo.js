// Under `shopseek demo`: example queries, and a switch between simulated shoppers. Anywhere else both are empty.

import { fill, h } from "../common/dom.js";

export const demo = { shoppers: [], examples: [] };

export async function startDemo(container, credit, redraw) {
  const described = fetch("/static/demo.json").then((response) => response.json());
  Object.assign(demo, await described.catch(() => ({})));
  if (!demo.shoppers.length) return;

  const signInAs = (id) => {
    const shopper = demo.shoppers.find((shopper) => shopper.id === id);
    if (shopper) shopseek.identify(shopper.id, shopper.token);
    return shopper?.id ?? "";
  };
  const onchange = ({ target }) => {
    shopseek.signOut();
    sessionStorage.setItem("shopseek.demo", signInAs(target.value));
    redraw();
  };
  const options = demo.shoppers.map(({ id, label }) => h("option", { value: id }, label));
  const select = h("select", { onchange }, h("option", { value: "" }, "A new visitor"), options);
  select.value = signInAs(sessionStorage.getItem("shopseek.demo"));
  fill(container, h("label", h("span.muted", "Shop as"), select));
  credit.append(" Its products and shoppers are invented. ", h("a", { href: "/console" }, "Open the console"));
}
