import type { Browser, Page } from 'playwright-core';

export const CHROMIUM: string | undefined;
export function launchBrowser(): Promise<Browser>;
export function untilStill(page: Page, timeout?: number): Promise<void>;
export function withFreshStudio<T>(use: (site: string, browser: Browser) => Promise<T>): Promise<T>;
