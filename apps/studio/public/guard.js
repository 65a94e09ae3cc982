// Shows a failure of page.js to load or to start. The page would otherwise say "Setting up" for ever.
addEventListener(
  'error',
  ({ message, target }) => {
    if (document.body?.dataset.state !== 'loading' || !(message || target instanceof HTMLScriptElement)) return;
    document.body.dataset.state = 'failed';
    document.getElementById('problem-place').textContent = 'The studio cannot start';
    document.getElementById('problem-text').textContent = message ?? 'Its script could not be loaded. Reload the page.';
    document.getElementById('problem').hidden = false;
  },
  { capture: true },
);
