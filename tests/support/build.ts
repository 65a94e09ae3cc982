import { execFileSync } from 'node:child_process';

/** Tests of the command and of the studio run what is shipped. */
export default function build() {
  if (!process.env.CYTOFORGE_SKIP_BUILD) execFileSync(process.execPath, ['scripts/build.js'], { stdio: 'inherit' });
}
