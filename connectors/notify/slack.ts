// Whoever sends events chooses the names of models, features and categories, so none of that text is trusted.
import type { Notification } from "./notifier.js";

/** Slack's limit for one text object. */
const MOST_CHARACTERS = 3000;
const ENTITIES: Readonly<Record<string, string>> = { "&": "&amp;", "<": "&lt;", ">": "&gt;" };
const HEADINGS = { fired: "FIRING", widened: "WIDENED", resolved: "RESOLVED" };
/** What chat servers make mentions and links of unasked: @here, #room, a://b, a.com, [a](b). */
const SELF_LINKING = /[@#\]]|[.:](?=[\p{L}/])/gu;

export function slackBody({ id, change, alert, url }: Notification): object {
  const version = alert.version === "" ? "" : `, version ${alert.version}`;
  const text = inert(`${HEADINGS[change]}: ${alert.kind} alert for model ${alert.model}${version}\n${alert.summary}`);
  const plain = (content: string): object => ({ type: "plain_text", text: content, emoji: false });
  return {
    // For push notifications, and for servers that ignore blocks.
    text,
    mrkdwn: false,
    unfurl_links: false,
    unfurl_media: false,
    blocks: [
      { type: "section", block_id: "plumbline-format-1", text: plain(text) },
      {
        type: "context",
        elements: [plain(id), ...(url ? [{ type: "mrkdwn", text: `<${url}|Open the incident>` }] : [])],
      },
    ],
  };
}

function inert(text: string): string {
  const escaped = text
    .replace(/[^\P{Cc}\n]|[\u202a-\u202e\u2066-\u2069]/gu, " ")
    .replace(SELF_LINKING, "$&\u200b")
    .replace(/[&<>]/g, (character) => ENTITIES[character]);
  // The cut may fall inside an entity or a surrogate pair.
  const fitted =
    escaped.length <= MOST_CHARACTERS ? escaped : `${escaped.slice(0, MOST_CHARACTERS - 1).replace(/&[a-z]*$/, "")}…`;
  return fitted.toWellFormed();
}
