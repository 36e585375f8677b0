import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';
import { findProgram } from '../support/requirements';

const quiet = [
  '--disable-gpu',
  '--disable-quic',
  '--no-first-run',
  '--disable-background-networking',
  '--disable-component-update',
  '--disable-sync',
];

export function launch() {
  return chromium.launch({ executablePath: findProgram('chromium'), args: quiet });
}

/** Opens a report. `trouble` collects what must not happen: errors, breaches of the policy, dialogs and requests. */
export async function openReport(browser, file, options = {}) {
  const page = await browser.newPage({ viewport: { width: 1280, height: 900 }, ...options });
  const url = pathToFileURL(file).href;
  const trouble = [];
  page.on('pageerror', (error) => trouble.push(error.message));
  page.on('console', (message) => trouble.push(message.text()));
  page.on('request', (request) => request.url() === url || trouble.push(request.url()));
  page.on('dialog', (dialog) => trouble.push(dialog.message()) && dialog.dismiss());
  await page.goto(url);
  return { page, trouble };
}
