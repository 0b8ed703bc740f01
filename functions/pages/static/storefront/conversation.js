// Refining a search in words. The address holds what was said (`then`) and the state that the server made of it (`c`),
// so a reload or a shared link needs one request, and Back undoes a turn.

import { h, toast } from "../common/dom.js";
import { icon } from "../common/icons.js";
import { address, changed, go, requestOf } from "./state.js";

/** What a request adds to carry on from this address. A damaged link falls back to its opening words. */
export function turnOf(state) {
  try {
    const conversation = JSON.parse(state.get("c"));
    if (conversation) return { query: "", conversation };
  } catch {
    toast("Part of this link was damaged, so the search starts again.");
  }
  return { conversation: {} };
}

function after(state, words, conversation) {
  const unsaid = (name, value) => name === "shown" || value === null || value === false || value.length === 0;
  const c = JSON.stringify(conversation, (name, value) => (unsaid(name, value) ? undefined : value));
  return changed({ then: [...state.getAll("then"), words], c, ignore: null });
}

async function say(words, state, { conversation }) {
  if (state.has("photo")) return go(changed({ q: `${state.get("q") ?? ""} ${words}`.trim() }));
  const from = location.href;
  const reply = await shopseek.search({ ...requestOf(state), page: 1, ignore: [], query: words, conversation });
  if (location.href !== from) return;
  const fresh = address({ q: words });
  if (reply.continued) go(after(state, words, reply.conversation), reply);
  else go(fresh, sameFilters(state) ? reply : undefined);
}

/** Whether a reply that was asked for with this page's filters also answers a search that has none. */
function sameFilters(state) {
  const narrowing = ({ filters, sort }) => JSON.stringify([filters, sort]);
  return narrowing(requestOf(state)) === narrowing(requestOf(new URLSearchParams()));
}

export function conversationPanel(reply, state) {
  const placeholder = state.has("photo") ? "Try “in red”" : "Try “cheaper”";
  const input = h("input", {
    "aria-label": "Refine these results",
    "data-key": "refine",
    placeholder,
    maxlength: 200,
    enterkeyhint: "search",
  });
  const onsubmit = (event) => {
    event.preventDefault();
    if (input.value.trim())
      say(input.value.trim(), state, reply).catch(() => toast("That didn’t go through. Try again."));
  };
  const said = [state.get("q"), ...state.getAll("then")].filter(Boolean);
  const answer = ({ label, conversation }) => h("a.chip", { href: after(state, label, conversation) }, label);
  const { question } = reply;
  return h(
    "section.conversation",
    { "aria-label": "Conversation" },
    state.has("then") &&
      h(
        "ol.turns.row",
        said.map((words) => h("li", words)),
      ),
    h("form", { onsubmit }, icon("talk"), input, h("button.button", "Refine")),
    question &&
      h("div.row", { role: "group", "aria-label": question.text }, h("b", question.text), question.answers.map(answer)),
  );
}
