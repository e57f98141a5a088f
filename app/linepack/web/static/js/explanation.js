export async function explanationView() {
  return "";
}
