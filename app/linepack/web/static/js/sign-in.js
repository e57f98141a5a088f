// The demo's link holds a one-time code after the #, which no server or proxy is sent.
function useCode() {
  const code = new URLSearchParams(location.hash.slice(1)).get("code");
  if (!code) return;
  history.replaceState(null, "", location.pathname + location.search);
  const form = document.querySelector("form");
  form.elements.token.type = "hidden"; // so that the browser does not offer to keep it
  form.elements.token.value = code;
  form.submit();
}

useCode();
addEventListener("hashchange", useCode);
