// A browser may forbid storage, as it does in a CI system's sandboxed frame. The page then only forgets.
type Place = "localStorage" | "sessionStorage";

export function recall(place: Place, key: string): string | null {
  try {
    return window[place].getItem(`plumbline.${key}`);
  } catch {
    return null;
  }
}

export function remember(place: Place, key: string, value: string): void {
  try {
    window[place].setItem(`plumbline.${key}`, value);
  } catch {
    // The value lasts until the page is reloaded.
  }
}
