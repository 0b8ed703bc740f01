export async function experiments() {
  return [];
}
