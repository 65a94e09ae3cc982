import bombardment from './bombardment.ts';
import cases from './bombardment-cases.ts';

export default [bombardment, cases];
