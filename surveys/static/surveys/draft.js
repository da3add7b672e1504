// The unsent form, kept in the browser. Storage can be full or forbidden; the form then works without it.

const LIFE_MS = 7 * 24 * 3600 * 1000;

export function loadDraft(key) {
  try {
    const draft = JSON.parse(localStorage.getItem(key));
    if (draft?.version === 1 && Date.now() - draft.savedAt < LIFE_MS) return draft;
    localStorage.removeItem(key);
  } catch {}
  return null;
}

export function saveDraft(key, draft) {
  try {
    localStorage.setItem(key, JSON.stringify({ ...draft, version: 1, savedAt: Date.now() }));
  } catch {}
}

// Only the draft with this id: another tab may hold someone else's answers by now.
export function clearDraft(key, id) {
  try {
    if (loadDraft(key)?.values.id === id) localStorage.removeItem(key);
  } catch {}
}
