// The HTML document of the report and the live page, with its script and style inline.

import { createHash } from 'node:crypto';
import type { PageData } from './pageData.js';
import { script, style } from './page.generated.js';

const ICON =
  "data:image/svg+xml,%3Csvg xmlns='http://www.w3.org/2000/svg' viewBox='0 0 16 16'%3E" +
  "%3Ccircle cx='5' cy='10' r='4.5' fill='%230072b2'/%3E" +
  "%3Ccircle cx='12' cy='4' r='3.5' fill='%23e69f00'/%3E" +
  "%3Ccircle cx='13' cy='12.5' r='2.5' fill='%23009e73'/%3E%3C/svg%3E";

const hashOf = (text: string): string =>
  `'sha256-${createHash('sha256').update(text).digest('base64')}'`;

/** A whole page. Users' text is only in its JSON, and its policy lets nothing else run or load. */
export function pageHtml(data: PageData): string {
  const policy = [
    "default-src 'none'",
    `script-src ${hashOf(script)}`,
    `style-src ${hashOf(style)}`,
    'img-src data:',
    "base-uri 'none'",
    "form-action 'none'",
    ...(data.view ? [] : ["connect-src 'self'"]),
  ].join('; ');
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta http-equiv="Content-Security-Policy" content="${policy}">
<meta name="viewport" content="width=device-width, initial-scale=1">
<title>probi</title>
<link rel="icon" href="${ICON}">
<style>${style}</style>
</head>
<body>
<noscript>This page draws its clusters with JavaScript.</noscript>
<script type="application/json" id="data">${JSON.stringify(data).replaceAll('<', '\\u003c')}</script>
<script>${script}</script>
</body>
</html>
`;
}
