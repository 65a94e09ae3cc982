// Points WebGPU at SwiftShader, a Vulkan driver in software, so that tests run real WGSL on any Linux machine.

import { existsSync, mkdirSync, readFileSync, renameSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { basename, delimiter, join, resolve } from 'node:path';
import { brotliDecompressSync } from 'node:zlib';

const MANIFEST = 'vk_swiftshader_icd.json';
const ARCHIVE = 'node_modules/@sparticuz/chromium/bin/swiftshader.tar.br';
const UNPACKED = resolve('node_modules/.cache/swiftshader');
const TAR_BLOCK = 512;

function unpack() {
  const tar = brotliDecompressSync(readFileSync(ARCHIVE));
  const staging = `${UNPACKED}-${process.pid}`;
  mkdirSync(staging, { recursive: true });
  for (let at = 0; at < tar.length && tar[at] !== 0; ) {
    const text = (from, to) => tar.toString('latin1', at + from, at + to).split('\0')[0];
    const size = Number.parseInt(text(124, 136), 8);
    const start = at + TAR_BLOCK;
    if (text(156, 157) === '0') writeFileSync(join(staging, basename(text(0, 100))), tar.subarray(start, start + size));
    at = start + Math.ceil(size / TAR_BLOCK) * TAR_BLOCK;
  }
  renameSync(staging, UNPACKED);
}

export default function findDriver() {
  const { env, platform, arch } = process;
  if (platform !== 'linux' || env.VK_ICD_FILENAMES) return;
  if (arch === 'x64' && !existsSync(UNPACKED)) unpack();
  const folder = [UNPACKED, '/usr/lib/chromium'].find((path) => existsSync(join(path, MANIFEST)));
  if (!folder) return;
  env.VK_ICD_FILENAMES = join(folder, MANIFEST);
  env.XDG_RUNTIME_DIR ??= tmpdir();
  // The Vulkan loader lies beside the driver.
  env.LD_LIBRARY_PATH = [env.LD_LIBRARY_PATH, folder].filter(Boolean).join(delimiter);
}
