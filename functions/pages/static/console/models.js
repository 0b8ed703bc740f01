export async function models() {
  return [];
}
