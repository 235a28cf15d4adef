// Runs before the first paint, so that a reload at night never flashes white.
{
  let chosen = new URLSearchParams(location.search).get('theme');
  try {
    chosen ||= localStorage.getItem('theme');
  } catch {
    // A kiosk may forbid storage.
  }
  const night = chosen ? chosen === 'night' : matchMedia('(prefers-color-scheme: dark)').matches;
  document.documentElement.dataset.theme = night ? 'night' : 'day';
}
