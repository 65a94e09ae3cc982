/** Ends the output with one plain line of totals, for CI to read. */
export default class Totals {
  onTestRunEnd(modules, errors) {
    const count = (state) => modules.reduce((total, { children }) => total + [...children.allTests(state)].length, 0);
    const broken = modules.filter((module) => module.errors().length > 0).length;
    const skipped = count('skipped') > 0 ? `, ${count('skipped')} skipped` : '';
    console.log(`${count('passed')} passed, ${count('failed') + broken + errors.length} failed${skipped}`);
  }
}
