import { clearDraft } from "./draft.js";

const receipt = document.querySelector("[data-sent]");
if (receipt) clearDraft(receipt.dataset.draftKey, receipt.dataset.sent);
